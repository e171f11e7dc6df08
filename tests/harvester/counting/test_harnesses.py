import pytest

from harvester.counting.file_kinds import builtin_kind
from harvester.counting.harnesses import find_harnesses

MODULE = "example.com/acme/widget/v2"
GO = {"go.mod": f"module {MODULE}\n", **{f"core/{name}.go": "package core\n" for name in "abcdef"}}
OTHER = {f"widget/{name}.py": "" for name in "abcdef"}


def harnesses(files):
    product = {path for path in files if not builtin_kind(path)}
    return find_harnesses(files, product, lambda paths: [(path, files[path]) for path in paths])


def go(*imports, package="p"):
    lines = "".join(f'\t"{name.replace("~", MODULE)}"\n' for name in imports)
    return f'package {package}\n\nimport (\n{lines})\n\nfunc f() {{ print("testing") }}\n'


USED_BY_TESTS = {"widgettest/a.go": go(), "core/a_test.go": go("~/widgettest")}
RUNNER = {"integration/a.go": go("testing"), "cmd/hi/main.go": go("~/integration", package="main")}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (USED_BY_TESTS, {"widgettest"}),
        (USED_BY_TESTS | {"core/g.go": go("~/widgettest/inner")}, set()),
        (USED_BY_TESTS | {"README.md": f'import "{MODULE}/widgettest"'}, set()),
        (USED_BY_TESTS | {"fakes/a.go": go("testing", "~/widgettest")}, {"widgettest", "fakes"}),
        (USED_BY_TESTS | {"fakes/a.go": go("testing", "~/widgettest"), "core/g.go": go("~/fakes")}, set()),
        ({"speedtest/a.go": go(), "speedtest/a_test.go": go("~/speedtest")}, set()),
        ({"latest/a.go": go(), "core/a_test.go": go("~/latest")}, set()),
        ({"integration/a.go": go(), "core/a_test.go": go("~/integration")}, set()),
        ({"integration/a.go": go(), **{f"integration/{n}_test.go": go() for n in range(5)}}, {"integration"}),
        (RUNNER, set()),
        (RUNNER | {".goreleaser.yml": "main: ./cmd/widget"}, {"integration", "cmd/hi"}),
        (RUNNER | {".goreleaser.yml": "main: ./cmd/hi"}, set()),
        ({"go.mod": "module example.com/acme/testify\n", "mock/a.go": go("testing")}, set()),
    ],
)
def test_a_go_package_is_judged_by_who_imports_it_and_what_is_released(files, expected):
    assert harnesses(GO | files) == expected


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"integration/a.py": "import pytest"}, {"integration"}),
        ({"integration/a.py": "import requests"}, set()),
        ({"testlib/a.py": "", "tests/test_a.py": "from testlib import a"}, {"testlib"}),
        ({"testlib/a.py": "import pytest", "widget/g.py": "import testlib.a"}, set()),
        ({"testlib/a.py": "import pytest", "pyproject.toml": 'packages = ["widget", "testlib"]'}, set()),
        ({"widget/testing/a.py": "import pytest"}, set()),
        ({"widget-test/src/lib.rs": "", "widget-test/Cargo.toml": "publish = false"}, {"widget-test"}),
        ({"widget-test/src/lib.rs": "", "widget-test/Cargo.toml": "", "tests/a.rs": "use widget-test"}, set()),
        (
            {"test-utils/a.js": "", "test-utils/package.json": '"private": true', "package.json": '"test-utils/a.js"'},
            set(),
        ),
    ],
)
def test_elsewhere_a_folder_that_a_package_ships_is_product(files, expected):
    assert harnesses(OTHER | files) == expected


def test_a_folder_that_is_most_of_the_code_is_the_product():
    assert not harnesses({"mock/a.py": "import unittest", "tests/test_a.py": "import mock"})


def test_nothing_is_read_where_no_name_is_suspect():
    assert not find_harnesses(GO, set(GO), pytest.fail)
