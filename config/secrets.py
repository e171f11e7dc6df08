"""Secrets come from the environment or from files, and print as stars."""

import os
from pathlib import Path

from pydantic import SecretStr

from config.errors import InputError


def read_secret(variable: str | None, file: Path | None) -> SecretStr | None:
    """The secret in the file, else in the variable. None where it is not set or is empty."""
    if file is None:
        value = os.environ.get(variable, "") if variable else ""
    else:
        try:
            value = file.read_text(encoding="utf-8-sig")
        except (OSError, UnicodeError):
            raise InputError(f"The secret file {file} cannot be read as text. Check its path and mode.") from None
    return SecretStr(value.strip()) if value.strip() else None
