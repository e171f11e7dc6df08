"""Finds the later changes that mend each change of the main branch."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from harvester.backports.survey import MainChange
from harvester.origins.records import Evidence
from harvester.origins.statements import SHORTEST_HASH, read_statements

_LEAST_CHANCE = 0.3  # of a suspect; a missed follow-up costs more than a needless one
_MOST_FILES = 8  # a wider change rewrites many changes' lines, and mends none of them in particular
_CONTINUES = re.compile(
    r"\b(?:follow(?:s|ing)?[- ]?up|fix-?up|amends?|amendment|completes)\b(?: fix)?(?: (?:to|of|for|on|from))?:? +"
    r"(?:(?:commit|PR|MR) )?(?:(?:https?://\S{1,200}/commit/)?([0-9a-f]{7,64})"
    r"|(?:[#!]|gh-|https?://\S{1,200}/(?:pull|merge_requests)/)(\d{1,9}))\b",
    re.IGNORECASE,
)


def find_follow_ups(changes: Sequence[MainChange]) -> dict[str, list[str]]:
    """Return, by the key of each change that has any, the keys of those that mend it directly. Oldest first."""
    earlier: dict[str, str] = {}  # from a commit's short hash, or `#12`, to the key of its change
    found: dict[str, list[str]] = defaultdict(list)
    for one in changes:
        names = _names_of_mended(one) if one.is_product else ()
        for key in dict.fromkeys(earlier[name] for name in names if name in earlier):
            found[key].append(one.key)
        earlier |= {sha[:SHORTEST_HASH]: one.key for sha in one.change.commits}
        if one.change.request:
            earlier.setdefault(f"#{one.change.request}", one.key)
    return dict(found)


def _names_of_mended(one: MainChange) -> Iterator[str]:
    stated = [name for name, _ in read_statements(one.message)]
    stated += [sha.lower() or f"#{int(request)}" for sha, request in _CONTINUES.findall(one.message)]
    yield from (name if name.startswith("#") else name[:SHORTEST_HASH] for name in stated)
    if not (one.repair and (origin := one.repair.origin)):
        return
    if origin.evidence is Evidence.STATED:
        yield origin.commit[:SHORTEST_HASH]
    elif len(one.entry.paths) <= _MOST_FILES:
        likely = (suspect.commit for suspect in one.repair.suspects if suspect.chance >= _LEAST_CHANCE)
        yield from (commit[:SHORTEST_HASH] for commit in (origin.commit, *likely))
