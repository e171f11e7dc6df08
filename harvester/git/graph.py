"""Walks the commit graph by parents alone, since dates can be in any order."""

from collections.abc import Iterable
from typing import NamedTuple

Graph = dict[str, tuple[str, ...]]  # each commit's parents


class Branch(NamedTuple):
    """A run of first parents, newest first, and the merge that brought it in. The main line has none."""

    merge: str | None
    commits: list[str]


def ancestors(graph: Graph, tips: Iterable[str]) -> set[str]:
    """These commits and all that they descend from."""
    found: set[str] = set()
    waiting = list(tips)
    while waiting:
        sha = waiting.pop()
        if sha not in found:
            found.add(sha)
            waiting += graph[sha]
    return found


def branches(graph: Graph, tip: str, excluded: set[str]) -> list[Branch]:
    """Share out the commits under `tip`, each to the earliest merge that brought it in.

    A branch is listed after the one that holds its merge.
    """
    seen = set(excluded)
    found = []
    waiting: list[tuple[str | None, str]] = [(None, tip)]
    while waiting:
        merge, sha = waiting.pop()
        run = []
        while sha not in seen:
            seen.add(sha)
            run.append(sha)
            parents = graph[sha]
            if not parents:
                break
            # The oldest merge ends up on top of the stack, and so claims its commits first.
            for parent in parents[:0:-1]:
                waiting.append((sha, parent))
            sha = parents[0]
        if run:
            found.append(Branch(merge, run))
    return found
