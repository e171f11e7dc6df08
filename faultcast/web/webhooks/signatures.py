"""Tells whether a delivery was sent by someone who knows a secret. Every comparison takes constant time."""

import base64
import binascii
import hmac
import re
from collections.abc import Mapping

_SIGNING_PREFIX = b"whsec_"
_TOLERANCE_SECONDS = 300


def is_from_github(secret: bytes, headers: Mapping[str, str], body: bytes, now: float) -> bool:
    signature = _header(headers, "x-hub-signature-256")
    if not (secret and signature):
        return False
    return hmac.compare_digest(signature, b"sha256=" + hmac.digest(secret, body, "sha256").hex().encode())


def is_from_gitlab(secret: bytes, headers: Mapping[str, str], body: bytes, now: float) -> bool:
    """GitLab sends a secret token as it is, and signs with a signing token."""
    if not secret:
        return False
    return hmac.compare_digest(_header(headers, "x-gitlab-token"), secret) or _is_signed(secret, headers, body, now)


def _is_signed(secret: bytes, headers: Mapping[str, str], body: bytes, now: float) -> bool:
    key, sent_at = _signing_key(secret), _header(headers, "webhook-timestamp")
    if not key or not re.fullmatch(rb"\d{1,12}", sent_at) or abs(now - int(sent_at)) > _TOLERANCE_SECONDS:
        return False
    signed = b".".join([_header(headers, "webhook-id"), sent_at, body])
    expected = b"v1," + base64.b64encode(hmac.digest(key, signed, "sha256"))
    return any(hmac.compare_digest(given, expected) for given in _header(headers, "webhook-signature").split())


def _signing_key(secret: bytes) -> bytes | None:
    if not secret.startswith(_SIGNING_PREFIX):
        return None
    try:
        return base64.b64decode(secret.removeprefix(_SIGNING_PREFIX) + b"==")  # spare padding is allowed
    except binascii.Error:
        return None


def _header(headers: Mapping[str, str], name: str) -> bytes:
    """The bytes that were sent, which the server decoded as Latin-1."""
    return headers.get(name, "").encode("latin-1", "replace")
