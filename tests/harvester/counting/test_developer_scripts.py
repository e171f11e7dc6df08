import pytest

from harvester.counting.developer_scripts import find_developer_scripts
from harvester.counting.file_kinds import builtin_kind

PRODUCT = {f"widget/{name}.py": "" for name in "abcdefgh"}
CI = ".github/workflows/ci.yml"


def scripts(files):
    product = {path for path in files if not builtin_kind(path)}
    return find_developer_scripts(files, product, lambda paths: [(path, files[path]) for path in paths])


@pytest.mark.parametrize(
    ("script", "others", "is_for_developers"),
    [
        ("docker_db.sh", {CI: "run: ./docker_db.sh mysql", "README.md": "./docker_db.sh"}, True),
        ("docker_db.sh", {"CONTRIBUTING.md": "Run docker_db.sh."}, True),
        ("docker_db.sh", {CI: "run: ./other_docker_db.sh"}, False),
        ("install.sh", {CI: "run: ./install.sh"}, False),
        ("scripts/colours.sh", {}, True),
        ("scripts/colours.sh", {"README.md": "Try scripts/colours.sh"}, False),
        ("scripts/colours.sh", {"Dockerfile": "COPY scripts/ /opt"}, False),
        ("scripts/colours.sh", {"setup.py": "scripts=glob('scripts/*.sh')"}, False),
        ("scripts/colours.sh", {"scripts/CMakeLists.txt": ""}, False),
        ("scripts/lint.sh", {"Makefile": "lint:\n\t$(ROOT)/scripts/lint.sh"}, True),
        ("scripts/tables.sh", {"Makefile": "tables.c:\n\t$(ROOT)/scripts/tables.sh"}, False),
        ("tools/purge_records.py", {}, False),
        ("tools/release.py", {}, True),
        ("tools/release.py", {"widget/a.py": "from tools import release"}, False),
        ("tools/release.py", {"widget/a.py": "from tools.release import go"}, False),
        ("tools/check.py", {"tools/repair.py": "import check"}, False),
        ("widget/release.sh", {CI: "widget/release.sh"}, False),
    ],
)
def test_a_script_is_judged_by_who_uses_it(script, others, is_for_developers):
    assert (script in scripts(PRODUCT | {script: ""} | others)) == is_for_developers


def test_a_script_that_a_needed_script_calls_is_needed():
    files = PRODUCT | {"scripts/outer.sh": ". ./inner.sh", "scripts/inner.sh": ""}
    assert scripts(files) == {"scripts/outer.sh", "scripts/inner.sh"}
    assert not scripts(files | {"Makefile": "scripts/outer.sh"})


def test_a_project_may_be_its_scripts():
    assert not scripts({"nvm.sh": "", "nvm-exec": "", CI: "./nvm.sh"})
