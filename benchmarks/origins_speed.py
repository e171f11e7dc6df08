"""A whole `faultcast scan` process, with origins, against one `git log --no-merges -p -U0 -M`.

python benchmarks/origins_speed.py REPOSITORY    a cold scan, one after 10 new commits, a repeat, and memory
python benchmarks/origins_speed.py --growth      generated histories of 20,000 and 200,000 commits

Processor time includes git's. On a busy machine it is the only figure that means much.
"""

import argparse
import os
import random
import statistics
import subprocess
import tempfile

from benchmarks.scan import FAULTCAST, megabytes, seconds

NEW_COMMITS = 10
GROWTH_SIZES = (20_000, 200_000)


def processor_seconds():
    times = os.times()
    return times.children_user + times.children_system


def timed(command, cache=""):
    """Seconds on the clock, and of the processors."""
    before = processor_seconds()
    return seconds(command, cache), processor_seconds() - before


def measure(repository):
    scan = [FAULTCAST, "scan", repository]
    older = ["git", "-C", repository, "rev-list", "-n1", f"--skip={NEW_COMMITS}", "HEAD"]
    times = {"git log": timed(["git", "-C", repository, "log", "--no-merges", "-p", "-U0", "-M"])}
    with tempfile.TemporaryDirectory() as cache:
        times["cold scan"], times["repeat"] = timed(scan, cache), timed(scan, cache)
    with tempfile.TemporaryDirectory() as cache:
        memory = megabytes([*scan, "--ref", subprocess.check_output(older, text=True).strip()], cache)
        times["new commits"] = timed(scan, cache)
    return times, memory


def on_repository(repository, rounds):
    results = [measure(repository) for _ in range(rounds)]
    targets = {"git log": 1, "cold scan": 1.5, "repeat": 0.25, "new commits": 0.25}
    print("                clock   times git   processors   times git   target")
    for name, target in targets.items():
        wall, used = (statistics.median(times[name][kind] for times, _ in results) for kind in (0, 1))
        ratios = [statistics.median(t[name][kind] / t["git log"][kind] for t, _ in results) for kind in (0, 1)]
        print(f"{name:12} {wall:6.1f} s {ratios[0]:11.2f} {used:10.1f} s {ratios[1]:11.2f} {target:8.2f}")
    print(f"memory       {max(memory for _, memory in results):6.0f} MB (target on git/git: 1,000)")


def generate(folder, commits):
    """Twenty years of changes to 300 files. One in three is a repair, and one in ten is merged as a request."""
    subprocess.run(["git", "init", "-q", "--bare", "-b", "main", folder], check=True)
    chance = random.Random(1)
    files = [[f"call({file}, {line});\n" for line in range(200)] for file in range(300)]
    with subprocess.Popen(["git", "-C", folder, "fast-import", "--quiet"], stdin=subprocess.PIPE, text=True) as git:
        for n in range(1, commits + 1):
            is_merge = n % 10 == 0
            message = f"Fix a crash in case {n}" if n % 3 == 0 else f"Add case {n}"
            if is_merge:
                message = f"Merge pull request #{n} from a/b\n\n{message}"
            else:
                file, line = chance.randrange(len(files)), chance.randrange(195)
                files[file][line : line + 3] = [f"value_{n} = compute({n}, {part});\n" for part in range(3)]
            text = "".join(files[file])
            git.stdin.write(
                f"commit refs/heads/main\nmark :{n}\n"
                f"committer A <a@example.com> {1_100_000_000 + n * 630_000_000 // commits} +0000\n"
                f"data {len(message)}\n{message}\n"
                + (f"from :{n - 2}\nmerge :{n - 1}\n" if is_merge else "")
                + f"M 644 inline src/m{file % 10}/f{file}.c\ndata {len(text)}\n{text}\n"
            )


def on_growth():
    print("  commits   cold scan   repeat   memory   cold per 1,000   repeat per 1,000   memory per 1,000")
    for commits in GROWTH_SIZES:
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
            generate(folder, commits)
            scan = [FAULTCAST, "scan", folder]
            before, memory = processor_seconds(), megabytes(scan, cache)
            cold, (_, repeat) = processor_seconds() - before, timed(scan, cache)
        print(
            f"{commits:9,} {cold:9.1f} s {repeat:6.1f} s {memory:5.0f} MB {1000 * cold / commits:14.3f} s"
            f" {1000 * repeat / commits:16.3f} s {1000 * memory / commits:15.2f} MB",
            flush=True,
        )
    print("Times are of the processors. Target: the last three columns do not rise.")


TINY = {"runs": ["{repository} --rounds 1", "--growth"], "set": {"GROWTH_SIZES": (50,)}}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("repository", nargs="?")
    choice.add_argument("--growth", action="store_true")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    if arguments.growth:
        on_growth()
    else:
        on_repository(arguments.repository, arguments.rounds)
