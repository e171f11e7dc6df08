"""How much an open issue matters, apart from whether it blocks a release."""

from enum import StrEnum


class Severity(StrEnum):
    """The grades, with the gravest first."""

    SECURITY = "security"
    HIGH = "high"
    NORMAL = "normal"
    LOW = "low"

    @property
    def rank(self) -> int:
        return list(Severity).index(self)
