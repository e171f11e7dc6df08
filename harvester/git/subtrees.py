"""Finds other repositories' histories that were merged into a folder, as `git subtree` does."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field

from harvester.git.graph import Branch, Graph
from harvester.git.runner import Git

_FEW_COMMITS = 5


@dataclass
class Subtrees:
    upstream: dict[str, str] = field(default_factory=dict)  # the other repositories' commits, each with its folder
    pulls: dict[str, str] = field(default_factory=dict)  # our merges that brought them in, likewise

    def pulls_by_folder(self, commits: Container[str]) -> Counter[str]:
        return Counter(folder for merge, folder in self.pulls.items() if merge in commits)

    def notes(self, left_out: Iterable[Branch], own_commits: int) -> list[str]:
        """Return a note if the subtrees' own commits are a large part of the history."""
        folders = Counter(self.upstream[sha] for run in left_out for sha in run.commits)
        if folders.total() < max(own_commits / 3, _FEW_COMMITS):
            return []
        names = ", ".join(folder for folder, _ in folders.most_common(3)) + ", …" * (len(folders) > 3)
        return [f"{folders.total():,} commits came from other repositories as subtrees ({names}), and are left out."]


def find_subtrees(git: Git, graph: Graph, runs: Sequence[Branch]) -> Subtrees:
    """Find subtrees by where each merge put the other history's files. `runs` hold all the ancestors of a commit."""
    found = Subtrees()
    for merge, run in runs:
        if merge is None:
            continue
        base = graph[run[-1]]
        folder = found.upstream.get(merge)
        if folder is None:
            folder = found.upstream.get(base[0]) if base else _folder_holding(git, merge, run[0])
            if folder and not base and _folder_holding(git, graph[merge][0], run[0]) == folder:
                found.upstream |= dict.fromkeys(run, folder)  # `git subtree split --rejoin` copies our own commits
                continue
            if folder:
                found.pulls[merge] = folder
        if folder:
            found.upstream |= dict.fromkeys(run, folder)
    return found


def _folder_holding(git: Git, commit: str, other: str) -> str | None:
    """Return the folder of `commit` whose content is the whole tree of `other`, or None."""
    tree = git.ask("rev-parse", f"{other}^{{tree}}")
    listing = git.ask("ls-tree", "-r", "-d", "-z", "--full-tree", commit) or ""
    return listing.partition(f" tree {tree}\t")[2].partition("\0")[0] or None
