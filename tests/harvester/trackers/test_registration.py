"""A tracker is its folder, its webhook reader and its line in config/trackers.py."""

import ast
import re
import subprocess
import sys

from config.trackers import TrackerKind
from tests.support.shared import ROOT

PACKAGES = ("analytics", "config", "faultcast", "harvester", "workers")
# The rules on paths know of `.github/` and `.gitlab-ci.yml` as they do of any CI's files.
NAME = re.compile(rf"(?<!\\\.)(?:{'|'.join(TrackerKind)})(?!-ci)", re.IGNORECASE)


def trackers_named(source):
    """In identifiers, imports and strings, other than sentences."""
    words = [value for node in ast.walk(ast.parse(source)) for _, value in ast.iter_fields(node)]
    texts = [word.decode("latin-1") if isinstance(word, bytes) else word for word in words]
    return {name.lower() for text in texts if isinstance(text, str) and " " not in text for name in NAME.findall(text)}


def test_no_other_source_names_a_tracker_in_its_logic():
    named = {
        (file.relative_to(ROOT).as_posix(), tracker)
        for package in PACKAGES
        for file in (ROOT / package).rglob("*.py")
        if file != ROOT / "faultcast/ci.py"  # which reads the variables of CI services
        for tracker in trackers_named(file.read_text())
    }
    homes = ("config/trackers.py", "harvester/trackers/{}/", "faultcast/web/webhooks/{}.py")
    at_home = {(path, name) for path, name in named if path.startswith(tuple(home.format(name) for home in homes))}
    assert {name for _, name in at_home} == set(TrackerKind)
    assert named == at_home


def test_only_a_connection_loads_a_client_library():
    code = (
        "import sys, faultcast.cli.app, harvester.trackers.dialect as module; module.dialects();"
        "assert 'pydantic' not in sys.modules; import faultcast.web.app;"
        "assert not {'requests', 'github', 'gitlab'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
