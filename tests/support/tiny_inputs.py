"""Small made-up inputs, which a script's `TINY` names in braces. A module `tiny_NAME` with a `build` adds another."""

import json
import random
from datetime import date, timedelta
from importlib import import_module

import numpy as np

from tests.support.repos import Repo, seconds

DAY = 86_400
AREAS = ("parser", "network", "storage")


def build(name, folder):
    return (_BUILDERS.get(name) or import_module(f"tests.support.tiny_{name}").build)(folder)


class _History:
    """A fast-import stream of edits to C files. Each line remembers who wrote it, so that a repair can say."""

    def __init__(self, repo, seed):
        self.repo, self.chance, self.count = repo, random.Random(seed), 0
        paths = [f"src/{area}/part{number}.c" for area in AREAS for number in range(3)]
        self.files = {"main": {path: [f"start_{n}(state, {n});\n" for n in range(30)] for path in paths}}
        self.writers = {}
        self.importer = repo.importer()

    def commit(self, branch, when, message, paths):
        self.count += 1
        texts = {path: "".join(self.files[branch][path]) for path in paths}
        self.importer.stdin.write(
            f"commit refs/heads/{branch}\nmark :{self.count}\ncommitter Ada <ada@example.com> {when} +0000\n"
            f"data {len(message)}\n{message}\n"
            + "".join(f"M 644 inline {path}\ndata {len(text)}\n{text}\n" for path, text in texts.items())
            + f"get-mark :{self.count}\n"
        )
        self.importer.stdin.flush()
        return self.importer.stdout.readline().strip()

    def change(self, when, stable_branches):
        """A feature, or a repair of an earlier change that the stable branches may take."""
        chance, number = self.chance, self.count
        is_repair = len(self.writers) > 5 and chance.random() < 0.5
        place = chance.choice(list(self.files["main"])), chance.randrange(0, 30, 3)
        path, line = chance.choice(list(self.writers)[-40:]) if is_repair else place
        topic = f"{chance.choice(('empty', 'large', 'nested'))} {''.join(chance.choices('bcdfghklm', k=5))} input"
        message = f"fix: stop a crash on {topic}" if is_repair else f"feat: support {topic}"
        if is_repair and chance.random() < 0.7:
            message += f"\n\nFixes: {self.writers[path, line][:12]}"
        written = [f"value_{number} = compute(state, {number}, {part});\n" for part in range(1 if is_repair else 2)]
        self.files["main"][path][line : line + len(written)] = written
        self.writers.pop((path, line), None)
        self.writers[path, line] = commit = self.commit("main", when, message, [path])
        for branch in stable_branches if is_repair else ():
            if chance.random() < 0.6:
                self.files[branch][path][line : line + 1] = written
                self.commit(branch, when + DAY, f"{message}\n\n(cherry picked from commit {commit})", [path])

    def tag(self, name, branch):
        self.importer.stdin.write(f"reset refs/tags/{name}\nfrom refs/heads/{branch}\n\n")

    def branch_off(self, branch):
        self.files[branch] = {path: list(lines) for path, lines in self.files["main"].items()}
        self.importer.stdin.write(f"reset refs/heads/{branch}\nfrom refs/heads/main\n\n")


def repository(folder, seed=1):
    """Ten years of 600 changes, with a release and a stable branch after each of the first four pairs of years."""
    history, start, stable = _History(Repo(folder / f"project{seed}"), seed), seconds("2015-01-01"), []
    with history.importer:
        history.commit("main", start, "Begin", history.files["main"])
        for number in range(1, 600):
            history.change(start + number * 6 * DAY, stable[-2:])
            if number % 120 == 0:
                history.tag(f"v1.{len(stable)}.0", "main")
                stable.append(f"1.{len(stable)}.x")
                history.branch_off(stable[-1])
            elif number % 40 == 0 and stable:
                history.tag(f"v1.{len(stable) - 1}.{number % 120 // 40}", stable[-1])
    history.repo.git("reset", "-q", "--hard")
    return history.repo.path


def monthly(folder):
    """Three repositories, each with a steady main line and two release lines that die away."""
    chance, rows = np.random.default_rng(1), ["series,month,faults"]
    for project in ("ash", "birch", "cedar"):
        lines = {"main": chance.poisson(20, 64)}
        for line in ("1.x", "2.x"):
            lines[line] = [*chance.poisson(40 * 0.75 ** np.arange(16)), 0, 0, 0]
        for line, counts in lines.items():
            rows += [f"{project}:{line}:fixes,{2015 + n // 12}-{n % 12 + 1:02},{c}" for n, c in enumerate(counts)]
    return _written(folder / "monthly.csv", rows)


def milestones(folder):
    """Two projects with three milestones each."""
    chance, rows = random.Random(1), ["project,milestone,opened,closed"]
    for project in ("ash", "birch"):
        rows.append(f"{project},0.0,2016-03-01,2018-03-01")  # so that every age of bug is seen
        for number in range(3):
            for _ in range(80):
                opened = date(2016, 1, 1) + timedelta(180 * number + chance.randrange(180))
                rows.append(f"{project},{number}.0,{opened},{opened + timedelta(int(chance.expovariate(1 / 30)))}")
    return _written(folder / "milestones.csv", rows)


def labelled_commits(folder):
    rows = [
        json.dumps({"message": f"{words} in part {number}", "is_fix": is_fix, "ccp": is_fix})
        for number in range(20)
        for words, is_fix in (("Fix a crash", True), ("Add an option", False))
    ]
    for name in ("levin", "trautsch", "linux", "zeng_subset", "herzig", "ccp_train", "ccp_valid", "ccp_test"):
        _written(folder / f"{name}.jsonl", rows)
    return folder


def _written(file, lines):
    file.write_text("\n".join([*lines, ""]))
    return file


_BUILDERS = {builder.__name__: builder for builder in (repository, monthly, milestones, labelled_commits)} | {
    "other_repository": lambda folder: repository(folder, seed=2)
}
