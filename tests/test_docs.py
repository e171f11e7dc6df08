"""The manual's links, the commands that it shows, and what it says that they print."""

import re
import shlex
import subprocess

import pytest
import typer

from faultcast.cli.app import app
from tests.support.cli import FAULTCAST
from tests.support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@each_page
def test_each_fence_has_a_line_of_its_own(page):
    fences = [line for line in page.read_text(encoding="utf-8").splitlines() if "```" in line]
    assert all(re.fullmatch(r"```\w*", line) for line in fences)
    assert len(fences) % 2 == 0


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_commands_and_their_options_exist():
    lines = [line for page in PAGES for line in re.findall(r"^[ $]*faultcast (\w.*)", page.read_text("utf-8"), re.M)]
    shown = [
        shlex.split(line, comments=True) for line in lines if re.search(r" --|\.(csv|toml)\b", line) and "`" not in line
    ]
    assert len(shown) > 20
    for words in shown:
        command = typer.main.get_command(app)
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        known = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
        assert {word for word in words if word.startswith("--")} <= known, words


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text("utf-8")], ids=lambda p: p.name
)
def test_examples_print_what_the_manual_shows(page, tmp_path):
    """A line of `…` stands for any lines, and wrapping does not matter."""
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    sessions = "".join(re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.S))
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", sessions, re.M):
        script = f'faultcast() {{ {shlex.join(FAULTCAST)} "$@"; }}; {command}'
        done = subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("…\n"))
        assert re.fullmatch(pattern, " ".join(done.stdout.split())), f"{command}\n{done.stdout}"
