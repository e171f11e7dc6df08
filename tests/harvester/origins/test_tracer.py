import pytest

from tests.support.cli import run
from tests.support.sources import code, origins, write
from tests.support.tracing import tracing_of

BEFORE, FAULTY, AFTER = code("a", "b"), "if (count > limit) return error('too many');\n", code("y", "z")
FIXED = FAULTY.replace(">", ">=")


@pytest.fixture
def culprit(repo):
    write(repo, "Begin", "2024-01-01", {"src/app.c": BEFORE + AFTER})
    return write(repo, "Add a limit", "2024-02-03", {"src/app.c": BEFORE + FAULTY + AFTER})


def fix(repo, files=None, message="Fix a crash at the limit"):
    return write(repo, message, "2024-09-01", files or {"src/app.c": BEFORE + FIXED + AFTER})


@pytest.mark.parametrize("convention", ["paper", "corrective"])
def test_a_repair_points_to_the_writer_of_the_line_that_it_changes(repo, culprit, convention):
    repair = fix(repo)
    found = origins(repo, "--convention", convention)
    assert found[repair] == {"commit": culprit, "date": "2024-02-03", "evidence": "lines", "traced": culprit}
    assert found[culprit] is None


def test_the_ledger_shows_origins_in_every_format_and_only_when_asked(repo, culprit):
    fix(repo)
    assert f"origin {culprit[:10]} of 2024-02-03, by its lines" in run("faults", repo, "--origins").out
    header, root, *_, last = run("faults", repo, "--origins", "--format", "csv").out.splitlines()
    assert ",time,origin_commit,origin_date,origin_evidence,origin_traced," in header
    assert "Z,,,,," in root
    assert f",{culprit},2024-02-03,lines,{culprit}," in last
    assert "origin" not in run("faults", repo, "--format", "json").out + run("faults", repo, "--format", "csv").out


def test_an_addition_points_to_the_code_beside_it_past_comments_and_brackets(repo, culprit):
    write(repo, "Explain", "2024-03-01", {"src/app.c": BEFORE + FAULTY + "\n/* Now\n * more */\n{\n" + AFTER})
    repair = fix(repo, {"src/app.c": BEFORE + FAULTY + "\n/* Now\n * more */\n{\n" + code("guard") + AFTER})
    assert origins(repo)[repair] == {
        "commit": culprit,
        "date": "2024-02-03",
        "evidence": "neighbours",
        "traced": culprit,
    }


@pytest.mark.parametrize(
    ("path", "text"),
    [
        ("src/app.c", BEFORE + "\t" + FAULTY.replace(" ", "  ") + AFTER),
        ("src/app.c", (BEFORE + FAULTY + AFTER).replace("\n", "\r\n")),
        ("src/app.c", BEFORE + FAULTY.replace("\n", " // don't overflow\n") + AFTER),
        ("src/app.c", BEFORE + FAULTY.replace("return", "/* give up */ return") + AFTER),
        ("src/app.c", BEFORE + 'if (count > limit)\n{\n  return error(\n    "too many"\n  );\n}\n' + AFTER),
        ("src/app.c", FAULTY + BEFORE + AFTER),
        ("lib/app.c", BEFORE + FAULTY + AFTER),
        ("lib/app.c", code("new") + BEFORE + FAULTY + AFTER),
        ('lib/odd "name"\n é.c', code("new") + BEFORE + FAULTY + AFTER),
        ("src/limits.c", FAULTY),
    ],
    ids="space CRLF comment inner-comment wrapped moved renamed renamed-and-changed new-name split-off".split(),
)
def test_it_sees_through_a_change_that_did_not_write_the_line(repo, culprit, path, text):
    write(repo, "Tidy", "2024-05-01", {"src/app.c": BEFORE + AFTER if text == FAULTY else None} | {path: text})
    repair = fix(repo, {path: text.replace(">", ">=")})
    assert origins(repo)[repair]["commit"] == culprit


@pytest.mark.parametrize("line", ["url = 'http://a // b';\n", 'puts("a /* b");\n', "*b = (c + d) * e;\n", "#if b\n"])
def test_code_that_looks_like_a_comment_is_code(repo, line):
    write(repo, "Begin", "2024-01-01", {"a.c": BEFORE + line})
    culprit = write(repo, "Extend", "2024-02-01", {"a.c": BEFORE + line.replace("b", "bad")})
    repair = fix(repo, {"a.c": BEFORE + line.replace("b", "good")})
    assert origins(repo)[repair]["commit"] == culprit


def test_a_mass_reformatting_keeps_the_writers_even_of_lines_that_it_respells(repo, culprit):
    others = {f"src/f{n}.c": code(*(f"v{n}_{i}" for i in range(20))) for n in range(4)}
    write(repo, "Add more", "2024-03-01", others)
    tidy = {path: text.replace(" = ", "=") for path, text in others.items()}
    write(repo, "Format", "2024-04-01", tidy | {"src/app.c": BEFORE + FAULTY.replace("count", "(count)") + AFTER})
    repair = fix(repo)
    assert origins(repo)[repair]["commit"] == culprit


def test_ignored_revisions_count_from_the_day_that_they_are_listed(repo, culprit):
    renaming = write(repo, "Rename", "2024-04-01", {"src/app.c": BEFORE + FAULTY.replace("count", "n") + AFTER})
    repair = fix(repo)
    assert origins(repo)[repair]["commit"] == renaming
    write(repo, "Ignore", "2024-10-01", {".git-blame-ignore-revs": f"# Renaming\n{renaming} # too\nnonsense\n"})
    assert origins(repo)[repair]["commit"] == culprit
    assert origins(repo, "--until", "2024-09-30")[repair]["commit"] == renaming


def test_a_repair_that_only_indents_has_an_origin_and_one_that_only_adds_a_file_has_none(repo):
    write(repo, "Begin", "2024-01-01", {"a.py": "if ready:\n    begin()\n"})
    culprit = write(repo, "Finish", "2024-02-01", {"a.py": "if ready:\n    begin()\n    finish()\n"})
    indent = fix(repo, {"a.py": "# Starts\nif ready:\n    begin()\nfinish()  # at last\n"})
    new_file = fix(repo, {"b.py": "recover()\n"})
    found = origins(repo)
    assert (found[indent]["commit"], found[new_file]) == (culprit, None)
    assert "[no origin: only new files]" in run("faults", repo, "--origins").out


def test_a_repair_that_only_adds_a_bracket_points_to_the_code_beside_it(repo, culprit):
    repair = fix(repo, {"src/app.c": BEFORE + FAULTY + "{},\n" + AFTER})
    assert origins(repo)[repair]["commit"] == culprit


def test_inside_a_request_it_names_the_commit_and_the_day_of_the_merge(repo):
    write(repo, "Begin", "2024-01-01", {"src/app.c": BEFORE + AFTER})
    repo.git("checkout", "-q", "-b", "topic")
    culprit = write(repo, "Add a limit", "2024-02-01", {"src/app.c": BEFORE + FAULTY + AFTER})
    repo.git("checkout", "-q", "main")
    write(repo, "Move", "2024-02-10", {"src/app.c": None, "lib/main.c": code("first") + BEFORE + AFTER})
    repo.merge("topic", "Merge pull request #5 from a/topic\n\nAdd a limit", "2024-03-07")
    repo.git("checkout", "-q", "-b", "mend")
    write(repo, "Fix the limit", "2024-04-01", {"lib/main.c": code("first") + BEFORE + FIXED + AFTER})
    write(repo, "Fix it better", "2024-04-02", {"lib/main.c": code("first") + BEFORE + "check();\n" + AFTER})
    repo.git("checkout", "-q", "main")
    repair = repo.merge("mend", "Merge pull request #6 from a/mend\n\nFix a crash at the limit", "2024-04-05")
    assert origins(repo)[repair] == {"commit": culprit, "date": "2024-03-07", "evidence": "lines", "traced": culprit}


@pytest.mark.parametrize(
    "statement",
    [
        'Fixes: {short} ("Add options (#12)")',
        'Fixes: 0123456789ab ("Add options (#12)")',
        "This is a regression from #12.",
        "The bug was introduced in\n{short}.",
    ],
)
def test_what_is_stated_wins_and_does_not_sway_what_is_tracing_of(repo, culprit, statement):
    stated = write(repo, "Add options (#12)", "2024-03-04", {"src/options.c": code("option")})
    repair = fix(repo, message=f"Fix a crash at the limit\n\n{statement.format(short=stated[:7])}")
    assert origins(repo)[repair] == {"commit": stated, "date": "2024-03-04", "evidence": "stated", "traced": culprit}


def test_a_statement_that_names_nothing_known_leaves_the_lines_to_decide(repo, culprit):
    repair = fix(repo, message="Fix a crash\n\nFixes: 0123456789ab\nRegression from #999")
    assert origins(repo)[repair]["evidence"] == "lines"


def test_on_a_release_line_the_origin_may_be_older_or_a_copy(repo, culprit):
    repo.git("branch", "stable")
    original = write(repo, "Add options", "2024-03-01", {"src/options.c": code("option")})
    repo.git("checkout", "-q", "stable")
    copy = write(
        repo, f"Backport\n\n(cherry picked from commit {original})", "2024-03-05", {"src/options.c": code("o")}
    )
    old, new = fix(repo), fix(repo, {"src/options.c": code("p")}, f"Fix a crash\n\nFixes: {original[:12]}")
    found = origins(repo, "--ref", "stable", "--not", "main")
    assert (found[old]["commit"], found[old]["date"]) == (culprit, "2024-02-03")
    assert (found[new]["commit"], found[new]["evidence"]) == (copy, "stated")


def test_it_counts_the_code_that_each_change_wrote_and_how_often_the_lines_agree(repo, culprit):
    other = write(repo, "Add", "2024-03-01", {"lib/b.c": "// B\n\n" + code("c", "d") + "}\n", "tests/b.c": code("t")})
    write(repo, "Move", "2024-03-02", {"lib/b.c": None, "lib/c.c": code("d", "c")})
    first = fix(repo, message=f"Fix a crash\n\nFixes: {culprit}")
    second = fix(repo, {"lib/c.c": code("d", "e")}, f"Fix a crash\n\nFixes: {culprit}")
    tracing = tracing_of(repo)
    assert [(writing.key, writing.lines) for writing in tracing.writings[1:]] == [
        (culprit, {"src/app.c": 1}),
        (other, {"lib/b.c": 2}),
        (first, {"src/app.c": 1}),
        (second, {"lib/c.c": 1}),
    ]
    assert (tracing.stated, tracing.agreed) == (2, 1)
    assert [writing.key for writing in tracing_of(repo, "lib").writings] == [other, second]


def test_nothing_after_the_last_day_bears_on_a_scan(repo, culprit):
    renaming = write(repo, "Rename (#3)", "2024-04-01", {"src/app.c": BEFORE + FAULTY.replace("count", "n") + AFTER})
    fix(repo, message="Fix a crash\n\nA regression from #4.")
    commands = [("faults", "--origins"), ("scan",)]
    before = [run(*command, repo, "--until", "2024-09-30", "--format", "json").json for command in commands]
    repo.git("tag", "-a", "v1.0", "-m", "Later", write(repo, "Add (#4)", "2024-10-01", {"src/b.c": b"\0"}))
    write(repo, f"Fix a leak\n\nFixes: {culprit}", "2024-10-02", {".git-blame-ignore-revs": renaming, "src/app.c": ""})
    run("scan", repo)  # so that the cache knows of it all
    assert [run(*command, repo, "--until", "2024-09-30", "--format", "json").json for command in commands] == before
