"""Where results go."""

import sys
from collections.abc import Iterable
from pathlib import Path

from config.errors import InputError


def emit(text: str, output: Path | None) -> None:
    """Write a result to the file, or to standard output."""
    text = text if text.endswith("\n") else text + "\n"
    if output is None:
        sys.stdout.write(text)
        return
    try:
        output.write_text(text, encoding="utf-8", errors="replace", newline="")
    except OSError as error:
        raise InputError(f"Cannot write {output}: {error.strerror}. Choose another --output.") from None


def emit_notes(notes: Iterable[str]) -> None:
    """Caveats for a result whose format has no place for them."""
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
