"""Every script in benchmarks/ and training/ runs on the tiny input that it declares. See docs/benchmarks.md."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache

import pytest

from tests.support import tiny_inputs
from tests.support.shared import ROOT
from tests.support.tiny_run import declaration, main_block

FILES = sorted([*ROOT.glob("benchmarks/*.py"), *ROOT.glob("training/*.py")])
SCRIPTS = [file for file in FILES if main_block(file)]
RUNS = [
    pytest.param(script, line, id=f"{script.parent.name}/{script.stem} {line}".strip())
    for script in SCRIPTS
    for line in (declaration(script) or {}).get("runs", [""])
]
SOURCE = ("analytics", "benchmarks", "config", "faultcast", "harvester", "tests/support", "training", "workers")


@pytest.fixture(scope="session")
def tiny_input(tmp_path_factory):
    return cache(lambda name: tiny_inputs.build(name, tmp_path_factory.mktemp(name)))


def modified_times(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*.*") if file.suffix != ".pyc"}


@pytest.mark.parametrize(("script", "line"), RUNS)
def test_a_script_runs_on_its_tiny_input(script, line, tiny_input, tmp_path):
    tiny = declaration(script)
    assert tiny, f"{script.name} must declare TINY, as docs/benchmarks.md describes"
    assert tiny.keys() <= {"runs", "set", "may_miss"}
    root, scratch = ROOT, tmp_path / "scratch"
    scratch.mkdir()
    if script.parent.name == "training":  # it may replace the constants that we ship
        root = tmp_path / "source"
        for folder in SOURCE:
            shutil.copytree(ROOT / folder, root / folder)
        shutil.copy(ROOT / "tests/__init__.py", root / "tests")

    def path_of(name):
        return str(scratch if name[1] == "scratch" else tiny_input(name[1]))

    arguments = [re.sub(r"\{(\w+)\}", path_of, word) for word in line.split()]
    before = modified_times(tmp_path)
    done = subprocess.run(
        [sys.executable, "-m", "tests.support.tiny_run", script.relative_to(ROOT), *arguments],
        cwd=root,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    print(done.stdout)
    assert done.returncode == 0, done.stderr
    assert done.stdout or modified_times(tmp_path) != before, "it neither printed nor wrote anything"
    assert not re.search(r"\bnan\b", done.stdout), "the input is too small to give every figure"


@pytest.mark.parametrize("module", [file for file in FILES if file not in SCRIPTS], ids=lambda file: file.name)
def test_a_file_that_is_no_script_is_imported_by_another(module):
    imported = re.compile(rf"^\s*(?:from|import) .*\b{module.stem}\b", re.MULTILINE)
    assert any(imported.search(file.read_text("utf-8")) for file in FILES if file != module)
