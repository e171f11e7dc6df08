"""How often `explain` names the right releases.

python benchmarks/affected_releases.py CLONE...

The exact set, given the origin, is scored on a sample of each project's recent repairs. The truth comes from plain Git,
and shares no code with faultcast. A tag has a change if it descends from it or from a copy, and from no plain revert of
that. A copy names it in a `cherry picked from` line, has its `git patch-id`, or has its author, second of writing and
subject. Since faultcast sees those marks too, it is scored again on a copy of the repository from which the lines, the
authors and the dates of writing are gone.

The first affected minor release, from the repair alone, is scored on the repairs that state their origin in a `Fixes:`
line. The truth is the lowest version that has the stated commit, and the answer comes from the first suspect. It is
scored again on only the faults that reached a release, by the lowest version that lacks the repair. A repair that
states several origins may mend several faults, so those that state one are also scored alone. Give projects that the
suspects' weights were not learned from.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from harvester.git.repository import open_repository
from workers.pipeline.impact import Fault, locate_faults
from workers.pipeline.scan import cache_dir

RECENT_REPAIRS = 600
STATED_SAMPLE, FEWEST_STATED = 1000, 20
RELEASE = re.compile(r"v?(\d+)\.(\d+)(?:\.(\d+))?")
PICKED = re.compile(r"cherry.picked from commit ([0-9a-f]{40})|[Uu]pstream commit ([0-9a-f]{40})")
REVERTS = re.compile(r"This reverts commit ([0-9a-f]{40})")
FIXES = re.compile(r"^Fixes: ([0-9a-f]{7,40})\b", re.MULTILINE)


def git(clone, *arguments, stdin=b""):
    done = subprocess.run(["git", "-C", clone, *arguments], input=stdin, capture_output=True, check=True)
    return done.stdout.decode("latin-1")


def numbers(tag):
    return tuple(int(number or 0) for number in RELEASE.fullmatch(tag).groups())


class Truth:
    def __init__(self, clone):
        self.children, self.copies, self.reverts = defaultdict(list), defaultdict(set), defaultdict(set)
        self.clone, self.messages, self.tags = clone, {}, defaultdict(set)
        authored = defaultdict(list)
        for record in git(clone, "log", "-z", "--tags", "HEAD", "--format=%H %P%n%ae %at %s%n%B").split("\0")[:-1]:
            hashes, authorship, message = record.split("\n", 2)
            sha, *parents = hashes.split()
            for twin in authored[authorship]:
                self.link(sha, twin)
            authored[authorship].append(sha)
            self.messages[sha] = message
            for parent in parents:
                self.children[parent].append(sha)
            for names in PICKED.findall(message):
                self.link(sha, "".join(names))
            for name in REVERTS.findall(message):
                self.reverts[name].add(sha)
        for line in git(clone, "show-ref", "--tags", "--dereference").splitlines():
            sha, name = line.removesuffix("^{}").split(" refs/tags/")
            if RELEASE.fullmatch(name):
                self.tags[sha].add(name)

    def link(self, one, other):
        self.copies[one].add(other)
        self.copies[other].add(one)

    def link_equal_patches(self, commits):
        off_main = git(self.clone, "rev-list", "--no-merges", "--tags", "^HEAD").split()
        patches = git(self.clone, "diff-tree", "--stdin", "-p", stdin="\n".join([*{*commits, *off_main}, ""]).encode())
        by_patch = defaultdict(list)
        for line in git(self.clone, "patch-id", "--stable", stdin=patches.encode("latin-1")).splitlines():
            by_patch[line.split()[0]].append(line.split()[1])
        for first, *others in by_patch.values():
            for other in others:
                self.link(first, other)

    def containing(self, commit):
        """What `git tag --contains` gives."""
        return {tag for sha in reachable([commit], self.children) for tag in self.tags.get(sha, ())}

    def holding(self, commits):
        family = {*commits, *(copy for sha in commits for copy in self.copies[sha])}
        reverts = {revert for sha in family for revert in self.reverts[sha]}
        found = set()
        for sha in family:
            later = reachable([sha], self.children)
            undone = (self.holding([revert]) for revert in reverts & later - {sha})
            found |= {tag for commit in later for tag in self.tags.get(commit, ())}.difference(*undone)
        return found


def reachable(starts, edges):
    found, waiting = set(starts), list(starts)
    while waiting:
        for sha in edges.get(waiting.pop(), ()):
            if sha not in found:
                found.add(sha)
                waiting.append(sha)
    return found


def blanked_copy(clone, folder):
    """Copy a repository without what a cherry-pick leaves behind, and map each commit to its new hash."""
    git(folder, "init", "-q", "--bare", "-b", git(clone, "symbolic-ref", "--short", "HEAD").strip())
    objects = Path(clone, git(clone, "rev-parse", "--git-path", "objects").strip()).resolve()
    Path(folder, "objects/info/alternates").write_text(f"{objects}\n")
    options = ("--no-data", "--show-original-ids", "--signed-tags=strip", "--reencode=yes", "--mark-tags")
    stream = git(clone, "fast-export", *options, "--branches", "--tags")
    stream = PICKED.sub(lambda found: " " * len(found[0]), stream)
    stream = re.sub(r"(\noriginal-oid \w+\n)author .*\n", r"\1", stream)  # the committer then stands in
    git(folder, "fast-import", "--quiet", "--export-marks=marks", stdin=stream.encode("latin-1"))
    new = dict(line.split() for line in Path(folder, "marks").read_text().splitlines())
    return {old: new[mark] for mark, old in re.findall(r"\nmark (:\d+)\noriginal-oid (\w+)\n", stream) if mark in new}


def affected(clone, cache, cases, renamed=lambda sha: sha):
    """Ask as `explain --origin` does. Each case is an origin and the commits of a repair."""
    repository = open_repository(clone, cache)
    faults = [Fault((renamed(origin),), tuple(map(renamed, repair)), ()) for origin, repair in cases]
    located = locate_faults(repository, faults, repository.default_branch(), None)
    return [set(filter(RELEASE.fullmatch, fault.extent().affected)) for fault in located]


def score_exact_sets(clone, truth, rows, home, arguments):
    released = set(git(clone, "rev-list", "--tags").split())
    traced = [row for row in rows if row["origin"] and row["origin"]["commit"] in released]
    recent = traced[-RECENT_REPAIRS:]
    sample = random.Random(1).sample(recent, min(arguments.sample, len(recent)))
    cases = [(row["origin"]["commit"], row["commits"]) for row in sample]
    truth.link_equal_patches([sha for origin, repair in cases for sha in (origin, *repair)])
    # A request is picked either commit by commit or as a whole.
    right = [truth.holding({origin, home.get(origin, origin)}) - truth.holding(repair) for origin, repair in cases]
    answers = {
        "git tag --contains": [truth.containing(origin) - truth.containing(repair[0]) for origin, repair in cases],
        "faultcast": affected(clone, cache_dir(), cases),
    }
    with tempfile.TemporaryDirectory() as folder:
        renamed = blanked_copy(clone, folder)
        answers["without trailers"] = affected(folder, Path(folder, "cache"), cases, renamed.__getitem__)
    for name in ("faultcast", "without trailers") if arguments.misses else ():
        for (origin, repair), wanted, found in zip(cases, right, answers[name], strict=True):
            if wanted != found:
                extra, missing = sorted(found - wanted)[:3], sorted(wanted - found)[:3]
                print(f"  {name}: {repair[0][:10]} from {origin[:10]}: extra {extra}, missing {missing}")
    return {name: list(map(set.__eq__, found, right)) for name, found in answers.items()}


def score_first_minors(clone, truth, rows):
    by_start = {sha[:7]: sha for sha in truth.messages}
    cases = []
    for row in rows:
        names = [name for sha in row["commits"] for name in FIXES.findall(truth.messages[sha])]
        stated = {by_start.get(name[:7]) for name in names} - {None, *row["commits"]}
        if stated:
            cases.append((stated, (row["origin"] or {}).get("traced"), row["commits"]))
    cases = random.Random(1).sample(cases, min(STATED_SAMPLE, len(cases)))
    if len(cases) < FEWEST_STATED:
        return {}
    asked = [(traced, commits) for _, traced, repair in cases if traced for commits in ((), tuple(repair))]
    answers = dict(zip(asked, affected(clone, cache_dir(), asked), strict=True))

    def first(tags):
        return min((numbers(tag)[:2] for tag in tags), default=None)

    scores = defaultdict(list)
    for stated, traced, repair in cases:
        with_origin = truth.holding(stated)
        for kind, commits in (("first minor", ()), ("first minor of escapes", tuple(repair))):
            if wanted := first(with_origin - truth.holding(commits)):
                is_right = wanted == first(answers.get((traced, commits), ()))
                scores[kind].append(is_right)
                if len(stated) == 1:
                    scores[f"{kind}, one origin stated"].append(is_right)
    return scores


def score(clone, arguments):
    command = [
        sys.executable,
        "-m",
        "faultcast",
        "faults",
        clone,
        "--origins",
        "--convention",
        "corrective",
        "--format",
        "json",
    ]
    rows = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    home = {sha: row["commits"][0] for row in rows for sha in row["commits"]}
    truth = Truth(clone)
    scores = {} if arguments.only == "first" else score_exact_sets(clone, truth, rows, home, arguments)
    if arguments.only != "sets":
        scores |= score_first_minors(clone, truth, [row for row in rows if row["counted"]])
    return scores


def show(name, scores):
    shares = (f"{kind} {sum(hits) / len(hits):.3f} of {len(hits)}" for kind, hits in scores.items() if hits)
    print(f"{name}: {'; '.join(shares)}", flush=True)


TINY = {"runs": ["{repository} --sample 10 --misses"], "set": {"RECENT_REPAIRS": 200}}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clones", nargs="+")
    parser.add_argument("--sample", type=int, default=100, help="repairs of each project whose exact set is scored")
    parser.add_argument("--only", choices=["sets", "first"])
    parser.add_argument("--misses", action="store_true", help="list the repairs whose set is wrong")
    arguments = parser.parse_args()
    pooled = defaultdict(list)
    for clone in arguments.clones:
        show(clone, scores := score(clone, arguments))
        for kind, hits in scores.items():
            pooled[kind] += hits
    show("All", pooled)
