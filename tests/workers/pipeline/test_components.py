from datetime import date

from analytics.assessment.questions import Questions
from config.periods import Period
from config.rules import Rules
from config.scopes import Scope, ScopeKind
from harvester.records import CountingRuling, LedgerEntry, SourceTree
from tests.support.repos import seconds
from workers.pipeline.period_counts import count_by_period
from workers.pipeline.reporting import ScopeInputs, report_on_scope


def report(faults, tree=None, **rules):
    """`faults` holds (month of 2025, paths)."""
    entries = [
        LedgerEntry("k", ("k",), seconds(f"2025-{month:02}-10"), "", CountingRuling.COUNTED, "", paths)
        for month, paths in sorted(faults)
    ]
    series = count_by_period(entries, Period.MONTH, until=date(2025, 8, 31))
    inputs = ScopeInputs(
        title="", rules=Rules(**rules), until=series.as_of, entries=entries, series=series, tree=tree or SourceTree()
    )
    return report_on_scope(Scope(ScopeKind.BRANCH, "main"), inputs, Questions(models=()))


def monthly(path, counts):
    return [(month, (path,)) for month, count in enumerate(counts, 1) for _ in range(count)]


def test_each_main_folder_gets_its_own_verdict_and_the_parts_add_up():
    falling, rising = [46, 35, 27, 21, 16, 12, 10, 7], [2, 4, 6, 9, 13, 18, 24, 31]
    whole = report(monthly("src/db/a/pool.py", falling) + monthly("src/api/view.py", rising) + [(8, ("main.py",))])
    assert [(part.name, part.faults, part.verdict) for part in whole.components] == [
        ("src/db", 174, "converging"),
        ("src/api", 107, "worsening"),
        ("(top level)", 1, "too-early"),
    ]
    assert sum(part.forecast.median for part in whole.components) == whole.forecast.median
    assert all(part.forecast.low <= part.forecast.median <= part.forecast.high for part in whole.components)
    assert [(spot.path, spot.faults) for spot in whole.hotspots] == [("src/api/view.py", 101), ("src/db/a/pool.py", 93)]
    assert whole.hotspots_since == "2025-03"


def test_a_fault_in_two_components_goes_where_it_changed_most():
    faults = [(1, ("ui/a", "db/a", "db/b")), (1, ("ui/a", "x/a", "x/b")), (1, ("x/a",))]
    parts = report(faults, components={"Screens": ("ui",), "Storage": ("db/*",), "Unused": ("old",)}).components
    assert {part.name: part.faults for part in parts} == {"Screens": 1, "Storage": 1, "Unused": 0, "(other)": 1}


def test_a_manifest_is_no_hotspot():
    assert [spot.path for spot in report([(8, ("pyproject.toml", "a.py"))] * 3).hotspots] == ["a.py"]


def test_moved_code_goes_by_its_present_path_and_deleted_code_gets_no_verdict():
    tree = SourceTree(moved={"app/a.py": "src/app/a.py"}, deleted={"app/b.py": "src/app", "old/a.py": None})
    early = monthly("app/a.py", [9] * 4) + monthly("app/b.py", [1] * 4) + monthly("old/a.py", [20, 9, 4, 2])
    faults = early + monthly("src/app/a.py", [0] * 4 + [10] * 4)
    whole = report(faults, tree)
    assert [(p.name, p.faults, p.verdict) for p in whole.components] == [
        ("src/app", 80, "flat"),
        ("(deleted code)", 35, None),
    ]
    assert [part.forecast and part.forecast.median for part in whole.components] == [whole.forecast.median, None]
    assert [(spot.path, spot.faults) for spot in whole.hotspots] == [("src/app/a.py", 58)]
    named = report(faults, tree, components={"App": ("src/app",), "Old": ("old",)}).components
    assert [(part.name, part.faults, part.verdict) for part in named] == [("App", 80, "flat"), ("Old", 35, None)]


def test_tooling_is_one_component_and_no_hotspot():
    tooling = [(8, ("Makefile", "db/settings.gradle")), (8, ("scripts/release.py",))] * 2
    whole = report(tooling + [(8, ("db/a.c", "Makefile", "db/Makefile"))] * 9)
    assert [(part.name, part.faults) for part in whole.components] == [("db", 9), ("(build and tooling)", 4)]
    assert [spot.path for spot in whole.hotspots] == ["db/a.c"]


def test_a_folder_of_tools_may_be_the_product():
    assert [spot.path for spot in report([(8, ("tools/a.c",))] * 3).hotspots] == ["tools/a.c"]


def test_a_deep_folder_is_named_by_what_tells_it_apart():
    root = "core/src/main/java/org/acme"
    parts = report([(1, (f"{root}/{name}/A.java",)) for name in ("query", "query", "boot")]).components
    assert [(part.name, part.path) for part in parts] == [
        ("core/…/query", f"{root}/query"),
        ("core/…/boot", f"{root}/boot"),
    ]


def test_small_folders_are_lumped_together():
    parts = report([(1, (f"folder{n:02}/a.py",)) for n in range(12)]).components
    assert (len(parts), parts[-1].name, parts[-1].faults) == (9, "(other)", 4)


def sizes(counts, tree=None):
    faults = [(8, (path,)) for path, count in counts.items() for _ in range(count)]
    return {part.name: part.faults for part in report(faults, tree).components}


def test_a_flat_folder_with_most_of_the_faults_is_split_by_its_files_names():
    files = {"server/jetstream.go": 9, "server/jetstream_api.go": 20, "server/raft.go": 12, "server/old.go": 3}
    tree = SourceTree(deleted={"server/old.go": "server"})
    assert sizes(files | {"server/t_set.go": 2, "server/t_list.go": 2, "conf/lex.go": 15}, tree) == {
        "server/jetstream*": 29,
        "conf": 15,
        "server/raft.go": 12,
        "server/t_*": 4,
        "(deleted code)": 3,
    }


def test_a_start_that_all_names_share_is_passed_over():
    files = {"AcmeHttpReader.cs": 10, "AcmeHttpWriter.cs": 10, "AcmeMail.cs": 15, "AcmeCore.cs": 9}
    assert sizes(files) == {"AcmeHttp*": 20, "AcmeMail.cs": 15, "AcmeCore.cs": 9}


def test_a_folder_with_most_of_the_faults_is_split_by_its_subfolders_first():
    files = {"core/db/a.py": 15, "core/db/b.py": 10, "core/net/a.py": 20, "ui/a.py": 20, "ui/b.py": 15}
    assert sizes(files) == {"ui": 35, "core/db": 25, "core/net": 20}


def test_a_few_faults_are_not_split():
    assert sizes({"server/a.go": 9, "server/b.go": 9}) == {"server": 18}
