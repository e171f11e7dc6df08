"""Logs as one JSON object a line on standard error, with every configured secret starred out."""

import json
import logging
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from urllib.parse import unquote, urlsplit

from config.errors import FaultcastError
from config.secrets import read_secret
from config.settings import Settings

_SHORTEST_SECRET = 6  # starring out a shorter one would shred ordinary words
_TOKEN = re.compile(r"\bgh[pousr]_[\w.-]+")  # an App's tokens are in no configuration


def fields(**values: object) -> dict[str, object]:
    """Return the `extra` of a log call, which adds these keys to its line."""
    return {"fields": values}


def log_failure(log: logging.Logger, message: str, error: Exception, **values: object) -> None:
    """Log a failure that we can explain as a warning, and any other as a bug with its traceback."""
    if isinstance(error, FaultcastError):
        log.warning(message, extra=fields(**values, error=str(error)))
    else:
        log.error(message, exc_info=error, extra=fields(**values))


def configure_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter({secret for secret in _secrets(settings) if len(secret) >= _SHORTEST_SECRET}))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("faultcast").setLevel(logging.INFO)
    logging.captureWarnings(True)


class _JsonFormatter(logging.Formatter):
    def __init__(self, secrets: Collection[str]) -> None:
        super().__init__()
        self._secrets = sorted(secrets, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        if record.levelno > logging.INFO:  # only these quote errors and other libraries
            line |= {key: self._starred(line[key]) for key in ("message", "error", "traceback") if key in line}
        return json.dumps(line, default=str)

    def _starred(self, value: object) -> str:
        text = str(value)
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return _TOKEN.sub("***", text)


def _secrets(settings: Settings) -> Iterator[str]:
    for url in (settings.database_url, settings.broker_url):
        with suppress(ValueError):
            password = urlsplit(url or "").password or ""
            yield from (password, unquote(password))
    sources = {(settings.dashboard_token_env, settings.dashboard_token_file)}
    for project in (*settings.organisation, *settings.project):
        sources.add((project.token_env, project.token_file))
        sources.add((project.app_key_env, project.app_key_file))
        sources.add((project.webhook_secret_env, project.webhook_secret_file))
    for variable, file in sources:
        with suppress(FaultcastError):  # whoever needs the secret reports it
            if secret := read_secret(variable, file):
                yield secret.get_secret_value()
