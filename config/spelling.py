"""Help with a mistyped name."""

from collections.abc import Iterable
from difflib import get_close_matches


def suggest(name: str, known: Iterable[str]) -> str:
    """A question that offers the nearest known name. Empty where none is known."""
    nearest = get_close_matches(name[:100].lower(), list(known), n=1, cutoff=0)
    return f"Did you mean {nearest[0]!r}?" if nearest else ""
