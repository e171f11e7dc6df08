"""What faultcast shows to scripts: flags, exit codes, JSON keys and types, CSV columns, routes, settings and metrics.

To record a release as VERSION.txt in this folder: python -m tests.released.surface [REVISION]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import tomllib
from collections import defaultdict
from pathlib import Path

from tests.support import tiny_inputs
from tests.support.forges import FakeGitHub
from tests.support.repos import Repo
from tests.support.shared import ROOT
from tests.support.sites import Site, days_ago, month
from tests.support.webhooks import SECRET, event_hook

FOLDER = Path(__file__).parent
DECAY = (92, 71, 54, 42, 32, 25, 19, 15, 11, 9, 7, 5)
TOKEN = "open-sesame"
FILES = {
    "counts.csv": "period,faults\n" + "".join(f"2024-{n:02},{count}\n" for n, count in enumerate(DECAY, 1)),
    "intervals.csv": "interval\n" + "".join(f"{(1 + n * 7 % 5) * 30 / (42 - n):.2f}\n" for n in range(40)),
    "changes.csv": "repair,new,passed,failed\n0,0,60,40\n1,0,75,25\n1,1,70,30\n2,0,88,12\n1,0,93,7\n1,0,95,5\n",
    "outages.csv": "up,repair\n500,2\n420,3\n610,1\n",
    "modules.csv": "module,logic,interfaces,computation,io,readability,faults\n"
    + "".join(f"m{n},{n + 1},{n * n % 7},{n * 3 % 5},{n % 2},{n % 3},{2 * n + n % 3}\n" for n in range(9)),
    "system.toml": 'hours = 8\n[[block]]\nname = "servers"\nkind = "hardware"\nup = 500\nrepair = 2\n',
    "states.toml": 'state = [{name = "up", efficiency = 1}, {name = "down", efficiency = 0}]\n'
    'transition = [{from = "up", to = "down", rate = 0.01}, {from = "down", to = "up", rate = 0.5}]\n',
    "token.txt": TOKEN,
    "secret.txt": SECRET,
}
# A snapshot knows an example by its name, so add examples and leave these as they are. JSON is the default format.
EXAMPLES = {
    "scan": "scan {history} --until 2024-10",
    "scan-line": "scan {history} --until 2024-10 --ref 1.3.x --not main",
    "scan-target": "scan {widget} --target-rate 1 --due {due}",
    "scan-intervals": "scan {widget} --intervals",
    "faults": "faults {history}",
    "faults-csv": "faults {history} --format csv",
    "faults-origins": "faults {history} --origins",
    "faults-origins-csv": "faults {history} --origins --format csv",
    "fit": "fit {files}/counts.csv --model all --target-remaining 5 --due 2025-12-01",
    "fit-intervals": "fit {files}/intervals.csv --target-mtbf 100",
    "forecast": "forecast {files}/counts.csv",
    "backtest": "backtest {files}/counts.csv",
    "backlog": "backlog {docs}/bugs.csv --until 2026-03-01 --due 2026-05-01",
    "gate-passed": "gate {files}/counts.csv --target-rate 30",
    "gate-failed": "gate {widget} --target-rate 0.01",
    "gate-intervals": "gate {files}/intervals.csv --target-mtbf 1",
    "gate-latent": "gate {history} --until 2024-10 --target-latent 500",
    "wald": "estimate wald --good 0.001 --bad 0.005 --runs 500 --failures 0",
    "nelson": "estimate nelson --region 0.7:1:1000 --region 0.3:4:1000",
    "non-monotone": "estimate non-monotone {files}/changes.csv --target 0.98",
    "mills": "estimate mills --planted 20 --planted-found 16 --found 12",
    "two-teams": "estimate two-teams --first 25 --second 20 --both 10",
    "objects": "estimate objects --objects 1000 --planted 50 --inspected 300 --planted-found 14 --found 6",
    "availability": "estimate availability {files}/outages.csv --job 8",
    "system": "estimate system {files}/system.toml",
    "phases": "estimate phases 6 14 15 10 5",
    "halstead": "estimate halstead {history}",
    "trw": "estimate trw {files}/modules.csv",
    "rome": "estimate rome --density 0.009 --lines 20000 --factor 1.1",
    "found": "estimate found --n0 196 --k 0.26 --time 8 --faults 180",
    "choose": "estimate choose",
    "states": "estimate states {files}/states.toml --time 8",
    "adaptivity": "estimate adaptivity --block 0.5:0.11 --block 2:0.02 --runs 250 --loss 100",
    "lifetime": "estimate lifetime {docs}/bugs.csv --within 30",
    "explain": "explain {history} v1.2.1 --until 2024-10",
    "backports": "backports {history} --ref 1.3.x --until 2024-10",
    "risk": "risk {history} --until 2024-10",
    "sync-dry-run": "sync --config {config} --dry-run",
    "sync": "sync --config {config}",
    "doctor": "doctor --config {config}",
    "export": "export --config {config}",
    "export-csv": "export --config {config} --format csv",
    "export-counts": "export counts --config {config}",
    "export-latent": "export latent --config {config}",
    "export-cohorts": "export cohorts --config {config}",
}
SCOPE = "/api/projects/widget/scopes"
PATHS = (
    *("/healthz", "/readyz", "/api/projects", "/api/projects/widget", SCOPE, f"{SCOPE}/branch"),
    *(f"{SCOPE}/milestone-1", f"{SCOPE}/branch/history", f"{SCOPE}/branch/ledger"),
    *("/", "/projects/widget", "/projects/widget/scopes/branch/ledger", "/projects/widget/badge.svg"),
)


def observe(source, folder):
    """Return the kinds seen under each name, such as `{"json fit .models[].name": {"string"}}`, for a source tree."""
    for name, text in FILES.items():
        (folder / name).write_text(text)
    with FakeGitHub() as forge:
        site = _site(folder, forge)
        places = {"history": tiny_inputs.repository(folder), "widget": site.git, "config": site.config}
        places |= {"files": folder, "docs": ROOT / "docs", "due": days_ago(-365)}
        commands = {name: [word.format(**places) for word in line.split()] for name, line in EXAMPLES.items()}
        hook = event_hook("github", "push")
        plan = {
            "commands": {n: words if "csv" in words else [*words, "--format", "json"] for n, words in commands.items()},
            "config": str(site.config),
            "webhook": (hook.path, hook.headers, hook.body.decode()),
            "token": TOKEN,
            "paths": PATHS,
        }
        probe = [sys.executable, FOLDER / "probe.py"]
        done = subprocess.run(probe, cwd=source, input=json.dumps(plan), stdout=subprocess.PIPE, text=True, check=True)
    surface = defaultdict(set)
    for name, kind in json.loads(done.stdout):
        surface[name.strip()].add(kind)
    return dict(surface)


def _site(folder, forge):
    """A project whose faults are dying away, with a milestone that has open and closed bugs."""
    site = Site(folder, forge, Repo(folder / "widget"))
    site.git.fill(DECAY, start=month(-len(DECAY)))
    milestone = site.repo.add_milestone("1.0", created_at=days_ago(200), due=days_ago(-60))
    for number in range(40):
        opened = 160 - 4 * number
        closed = days_ago(opened - 1 - number % 9) if number < 34 else None
        site.repo.add_issue(labels=["bug"], milestone=milestone, opened_at=days_ago(opened), closed_at=closed)
    top = {"dashboard_token_file": folder / "token.txt"}
    site.configure(top, webhook_secret_file=folder / "secret.txt", target={"rate": 1})
    return site


def broken_promises(released, current):
    """Describe each thing that a release showed, and that is now gone, always null or of another kind."""
    for name, kinds in released.items():
        promised, seen = kinds - {"null"}, current.get(name, set()) - {"null"}
        allowed = promised | ({"integer"} if "number" in promised else set())
        if name not in current:
            yield f"{name} is gone"
        elif promised and not (seen and seen <= allowed):
            yield f"{name} was {' or '.join(sorted(kinds))}, and is {' or '.join(sorted(current[name]))}"


def read_snapshot(file):
    rows = (line.split("\t") for line in file.read_text("utf-8").splitlines())
    return {name: set(kinds) for name, *kinds in rows}


def commands_without_an_example(surface):
    """Return the commands that can print JSON, but of which the surface holds none."""
    ran = [f"{line} " for name, line in EXAMPLES.items() if f"json {name}" in surface]
    commands = (name.split(" --format")[0].split(" ", 2)[2] for name in surface if name.endswith("--format json"))
    return [command for command in commands if not any(line.startswith(f"{command} ") for line in ran)]


def record(revision):
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.run(["git", "archive", revision], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        subprocess.run(["tar", "-xC", source], input=archive, check=True)
        version = tomllib.loads(Path(source, "pyproject.toml").read_text("utf-8"))["project"]["version"]
        file = FOLDER / f"{version}.txt"
        if file.exists():
            sys.exit(f"{file} exists. Commit the new version in pyproject.toml first, or remove that file.")
        surface = observe(source, Path(scratch))
    if missing := commands_without_an_example(surface):
        sys.exit(f"Add to EXAMPLES a working example of: {', '.join(missing)}.")
    file.write_text("".join("\t".join([name, *sorted(surface[name])]) + "\n" for name in sorted(surface)), "utf-8")
    print(f"Recorded {len(surface):,} names in {file}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("revision", nargs="?", default="HEAD")
    record(parser.parse_args().revision)
