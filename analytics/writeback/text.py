"""Text in the form that trackers keep."""

_CUT = "\n\n(Shortened to fit.)"


def as_stored(text: str) -> str:
    """Trackers and browsers change line ends and trailing space. That is no reason to write again."""
    return text.replace("\r\n", "\n").rstrip()


def shorten(text: str, limit: int) -> str:
    """Measured in bytes, which are never fewer than the characters that a tracker counts."""
    encoded = text.encode(errors="replace")
    if len(encoded) <= limit:
        return encoded.decode()
    head = encoded[: limit - len(_CUT)].decode(errors="ignore")
    # Whole lines: half a line could lose the closing of a code span that keeps a mention quiet.
    return head.rpartition("\n")[0].rstrip() + _CUT
