"""Which commits are suspected of a fault, and for what reasons."""

import json

import pytest

from tests.support.sources import code, origins, write
from tests.support.tracing import tracing_of

BEFORE, AFTER = code("a", "b"), code("y", "z")


def app(*lines):
    return {"src/app.c": BEFORE + "".join(f"    {line}\n" for line in lines) + AFTER}


def suspects(repo):
    """Return the suspects of the last repair."""
    return tracing_of(repo).repairs[-1].suspects


@pytest.fixture(autouse=True)
def begin(repo):
    return write(repo, "Begin", "2014-01-01", app())


@pytest.mark.parametrize(
    ("repaired", "guilty"), [("log_debug(request, size + 1);", 0), ("log_info(request, size);", 1)]
)
def test_it_follows_the_tokens_that_the_repair_changes(repo, repaired, guilty):
    commits = [
        write(repo, "Log the size", "2024-02-01", app("print(request, size);")),
        write(repo, "Log by level", "2024-03-01", app("log_debug(request, size);")),
    ]
    write(repo, "Fix the log", "2024-09-01", app(repaired))
    first, second, *_ = suspects(repo)
    assert (first.commit, second.commit) == (commits[guilty], commits[1 - guilty])
    assert 1 >= first.chance + second.chance > first.chance > second.chance > 0
    assert (first.reasons[0], second.reasons[0]) == [
        (
            "It wrote the code at src/app.c:3, which the repair changes.",
            "It changed the line at src/app.c:3, though not the part that the repair changes.",
        ),
        (
            "It wrote `log_debug` at src/app.c:3, which the repair changes.",
            "It wrote an earlier form of the line at src/app.c:3.",
        ),
    ][guilty]


def test_it_suspects_the_change_that_removed_what_the_repair_puts_back(repo):
    write(repo, "Add a lock", "2024-01-02", app("take_lock(table);", "update(table);"))
    removal = write(repo, "Speed up", "2024-08-01", app("update(table);"))
    write(repo, "Fix a race", "2024-09-01", app("take_lock(table);", "update(table);"))
    first = suspects(repo)[0]
    assert first.commit == removal
    assert first.reasons[0] == "It removed a use of `take_lock` from src/app.c, and the repair adds one."


def test_it_suspects_the_writer_of_what_the_repair_guards(repo):
    write(repo, "Add steps", "2024-02-01", app("prepare();", "announce();"))
    use = write(repo, "Read the header", "2024-03-01", app("prepare();", "announce();", "parse(header->length);"))
    write(
        repo,
        "Fix a crash",
        "2024-09-01",
        app("prepare();", "if (!header) return;", "announce();", "parse(header->length);"),
    )
    first = suspects(repo)[0]
    assert first.commit == use
    assert first.reasons[0] == "It wrote src/app.c:5, which is close to the repair and also uses `header`."


def test_it_suspects_a_deletion_at_the_place_of_the_repair(repo):
    write(repo, "Add steps", "2016-01-02", app("prepare();", "flush();", "announce();"))
    deletion = write(repo, "Speed up", "2024-08-01", app("prepare();", "announce();"))
    write(repo, "Fix lost data", "2024-09-01", app("prepare();", "synchronise();", "announce();"))
    first = suspects(repo)[0]
    assert (first.commit, first.reasons[0]) == (deletion, "It deleted code next to src/app.c:3, where the repair is.")


@pytest.mark.parametrize(("landed", "is_first"), [("2024-09-01T11:00:00", True), ("2024-09-01T11:59:59", False)])
def test_a_change_that_only_prepares_for_the_repair_is_passed_over(repo, landed, is_first):
    write(repo, "Add a loop", "2024-02-01", app("while (i <= count) step(i);"))
    other = write(repo, "Pass the table", landed, app("while (i <= count) step(table, i);"))
    write(repo, "Fix an overrun", "2024-09-01T12:00:00", app("while (i < count) step(table, i);"))
    assert (suspects(repo)[0].commit == other) is is_first


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_two_processes_find_what_one_does(repo, monkeypatch, tmp_path):
    for day in range(1, 13):
        write(repo, f"Fix step {day}", f"2024-02-{day:02}", app(*(f"step({n}, {day // n});" for n in (1, 2, 3))))
    monkeypatch.setattr("harvester.origins.suspects._MOST_CASES_BY_FILE", 0)
    alone = tracing_of(repo).repairs
    monkeypatch.setenv("FAULTCAST_CACHE_DIR", str(tmp_path / "another cache"))
    monkeypatch.setattr("harvester.origins.suspects._FEWEST_CASES_SHARED", 2)
    monkeypatch.setattr("harvester.forking.usable_cores", lambda: 2)
    assert tracing_of(repo).repairs == alone
    assert len(alone) == len({repair.suspects for repair in alone}) == 12


def test_a_change_to_the_same_method_is_likelier_than_one_to_another(repo):
    def text(first, second, last="return total"):
        filler = "".join(f"        step_{n}()\n" for n in range(12))
        load = f"    def load(self):\n        {first}\n{filler}        {last}\n"
        return {"store.py": f"class Store:\n{load}    def save(self):\n{filler}        {second}\n"}

    write(repo, "Add a store", "2024-01-02", text("total = 0", "flush()"))
    same = write(repo, "Start later", "2024-08-01", text("begin(late)", "flush()"))
    write(repo, "Close files", "2024-08-02", text("begin(late)", "close()"))
    write(repo, "Fix the result", "2024-09-01", text("begin(late)", "close()", "finish()\n        return total"))
    found = {suspect.subject: suspect for suspect in suspects(repo)}
    assert found["Start later"].chance > found["Close files"].chance
    assert found["Start later"].reasons == ("It changed `load` in store.py, as the repair does.",)
    assert {item.key: item.functions for item in tracing_of(repo).writings}[same] == ("load",)


@pytest.mark.parametrize("how", ["lines", "lines, with a change between", "file", "file, by hand"])
def test_it_sees_through_a_revert_that_restores_code(repo, how):
    culprit = write(repo, "Add a loop", "2018-02-01", app("while (i <= count) step(i);"))
    removal = write(repo, "Remove unused code", "2024-03-01", {"src/app.c": None} if "file" in how else app())
    head = code("first") if "between" in how else ""
    if head:
        write(repo, "Extend", "2024-03-02", {"src/app.c": head + BEFORE + AFTER})
    message = "Bring it back" if "hand" in how else f'Revert "Remove unused code"\n\nThis reverts commit {removal}.'
    write(repo, message, "2024-03-03", {"src/app.c": head + app("while (i <= count) step(i);")["src/app.c"]})
    repair = write(
        repo, "Fix an overrun", "2024-04-01", {"src/app.c": head + app("while (i < count) step(i);")["src/app.c"]}
    )
    assert origins(repo)[repair]["commit"] == culprit


def test_a_recent_reformatting_does_not_outweigh_an_old_writer(repo):
    culprit = write(repo, "Add a loop", "2016-02-01", app("while (i <= count) step(i);"))
    write(repo, "Space out", "2024-03-30", app("while ( i <= count ) step( i );"))
    write(repo, "Fix an overrun", "2024-04-01", app("while ( i < count ) step( i );"))
    assert suspects(repo)[0].commit == culprit


def test_running_a_notebook_again_writes_no_code(repo):
    def notebook(run, column):
        sources = (["# Read\n", "orders = read(folder)"], [f"revenue = orders.{column}.sum()\n", 'print("a: b")'])
        outputs = [{"name": "stdout", "text": [f"took {run} s\n", *["more\n"] * run]}]
        cells = [{"cell_type": "code", "execution_count": run, "outputs": outputs, "source": s} for s in sources]
        return {"revenue.ipynb": json.dumps({"cells": cells, "nbformat": 4}, indent=1)}

    culprit = write(repo, "Add a notebook", "2024-02-01", notebook(1, "gross"))
    rerun = write(repo, "Run it again", "2024-03-01", notebook(2, "gross"))
    write(repo, "Fix the column", "2024-04-01", notebook(3, "net"))
    tracing = tracing_of(repo)
    assert [suspect.commit for suspect in tracing.repairs[-1].suspects] == [culprit]
    written = {item.key: item.lines for item in tracing.writings}
    assert (written[culprit], rerun in written) == ({"revenue.ipynb": 3}, False)


def test_suspects_are_the_same_whatever_the_repair_states(repo):
    write(repo, "Add a limit", "2024-02-01", app("check(count > limit);"))
    other = write(repo, "Add a step", "2024-03-01", app("check(count > limit);", "step();"))
    write(repo, "Fix a crash", "2024-04-01", app("check(count >= limit);", "step();"))
    plain = suspects(repo)
    repo.git("commit", "-q", "--amend", "-m", f'Fix a crash\n\nFixes: {other} ("Add a step")', when="2024-04-01")
    repair = tracing_of(repo).repairs[-1]
    assert (repair.origin.commit, repair.suspects) == (other, plain)
    assert repair.origin.traced == plain[0].commit != other


def test_it_measures_the_names_conditions_and_tests_of_a_change(repo):
    source = "int parse(char *text)\n{\n\tif (text && *text)\n\t\tiffy(text);\n}\n"
    write(repo, "Add a parser", "2024-02-01", {"src/parse.c": source, "tests/parse.c": code("t")})
    written = tracing_of(repo).writings[-1]
    assert (written.new_names, written.conditions, written.has_tests, written.functions) == (6, 2, True, ("parse",))
