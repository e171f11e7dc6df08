"""What a private clone needs."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class GitCredentials:
    username: str = ""
    token: str = field(default="", repr=False)
    ca_file: Path | None = None
