"""The tracer against `git blame`, on generated histories with branches, merges, renames and reverts."""

import itertools
import random

import pytest

from tests.support.sources import origins
from tests.support.tracing import tracing_of


class Generator:
    """Every line is unique, so there is one right diff. A merge keeps what either side added and neither deleted."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.serial = itertools.count()
        self.stream = []
        self.commits = {}  # by mark: for each file, its path and lines
        self.seen = {}  # by mark: all lines that it or its ancestors had
        self.repairs = {}  # by mark: the parent, the path and the line's number

    def lines(self, after, before, count):
        """New lines that sort between two others. A file is kept in order, which makes merging simple."""
        places = sorted(self.chance.uniform(after, before) for _ in range(count))
        return [(place, f"call_number_{next(self.serial)}(with, arguments);") for place in places]

    def commit(self, message, files, *parents):
        mark = len(self.commits) + 1
        self.commits[mark] = files
        self.seen[mark] = {line for _, lines in files.values() for line in lines}.union(*map(self.seen.get, parents))
        self.stream.append(
            f"commit refs/heads/main\nmark :{mark}\ncommitter A <a@example.com> {1_700_000_000 + 9999 * mark} +0000\n"
            f"data {len(message)}\n{message}\n"
            + "".join(f"{word} :{parent}\n" for word, parent in zip(("from", "merge"), parents, strict=False))
            + "deleteall\n"
        )
        for path, lines in files.values():
            text = "".join(f"{line}\n" for _, line in lines)
            self.stream.append(f"M 644 inline {path}\ndata {len(text)}\n{text}\n")
        return mark

    def change(self, parent):
        files = dict(self.commits[parent])
        name = self.chance.choice(list(files))
        path, lines = files[name]
        at = self.chance.randrange(1, len(lines) - 3)
        kind = self.chance.choice(["repair", "repair", "edit", "edit", "rename"])
        removed, added = (1, 1) if kind == "repair" else (self.chance.randrange(3), self.chance.randrange(1, 4))
        new = lines[:at] + self.lines(lines[at - 1][0], lines[at + removed][0], added) + lines[at + removed :]
        files[name] = (f"src/{next(self.serial)}/{name}.c" if kind == "rename" else path, new)
        mark = self.commit("Fix a crash" if kind == "repair" else "Add a feature", files, parent)
        if kind == "repair":
            self.repairs[mark] = (parent, path, at + 1)
        return mark

    def merge(self, ours, theirs):
        files = {}
        for name, (path, lines) in self.commits[ours].items():
            other_path, other = self.commits[theirs][name]
            kept = {line for line in lines if line in other or line not in self.seen[theirs]}
            files[name] = (max(path, other_path), sorted(kept | set(other) - self.seen[ours]))
        return self.commit("Merge branch 'topic'", files, ours, theirs)

    def history(self, steps):
        heads = [self.commit("Begin", {name: (f"src/{name}.c", self.lines(0, 1, 40)) for name in "ab"})]
        for _ in range(steps):
            index, other, dice = *self.chance.choices(range(len(heads)), k=2), self.chance.random()
            if dice < 0.1:
                heads.append(self.change(heads[index]))
            elif dice < 0.3 and index != other:
                heads[index] = self.merge(heads[index], heads[other])
            elif dice < 0.4:  # a change and its revert
                heads[index] = self.commit("Undo", self.commits[heads[index]], self.change(heads[index]))
            else:
                heads[index] = self.change(heads[index])
        for head in heads[1:]:
            heads[0] = self.merge(heads[0], head)


@pytest.mark.parametrize("seed", range(8))
def test_a_repair_of_one_line_is_traced_to_the_commit_that_git_blames(repo, tmp_path, seed):
    generator = Generator(seed)
    generator.history(steps=80)
    repo.git("fast-import", "--quiet", f"--export-marks={tmp_path / 'marks'}", stdin="".join(generator.stream).encode())
    hashes = dict(line[1:].split() for line in (tmp_path / "marks").read_text().splitlines())
    # Half of the histories are traced in stages, of which the later build on the cache.
    for stage in list(hashes.values())[20::15] if seed % 2 else ():
        origins(repo, "--ref", stage)
    found = {repair.key: repair.suspects for repair in tracing_of(repo).repairs}
    assert len(generator.repairs) > 10
    for mark, (parent, path, line) in generator.repairs.items():
        blamed = repo.git("blame", "--porcelain", f"-L{line},{line}", hashes[str(parent)], "--", path).split()[0]
        writers = [one.commit for one in found[hashes[str(mark)]] if one.reasons[0].startswith("It wrote `call_number")]
        assert writers == [blamed]
