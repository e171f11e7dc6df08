import pytest
from hypothesis import given
from hypothesis import strategies as st

from config.rules import Rules
from harvester.counting.corrective.classifier import Classifier

judge = Classifier(Rules()).judge

REPAIRS = {
    "omission": ["Adding missing import", "Missing semicolon"],
    "area of two words": ["perf tools: Correct the size computation"],
    "branch": ["Merge pull request #2 from ann/fix-numlock\n\nSend the keypress when disabling the layer"],
    "plain": ["Fix bug", "Fixed size calculation", "Bugfix: totals", "Correct off-by-one in pagination", "Solves #722"],
    "declared": [
        "fix: rounding",
        "fix(api)!: drop stale sessions",
        "BUG: np.take",
        "BUG/MINOR: h2: flags",
        "[BUGFIX] Totals",
        "🐛 totals",
        ":bug: totals",
        "✨ fix: totals",
        "fix: preserve comments",
        "fix: keep trailing whitespace in strings",
        "fix(parser): bump buffer size",
    ],
    "after a key": ["PROJ-12: fix(api): timeout", "[ABC-1] Fix timeout", "ZK-272. getChildren fails for large nodes"],
    "without the word": [
        "Prevent crash when the list is empty",
        "Handle null in the parser",
        "Don’t leak the file handle",
        "Avoid division by zero",
        "Add missing null check",
        "Release the lock on the error path",
        "Query throws UnsupportedOperationException",
        "Do not fail if the directory exists",
        "Sort keys first\n\nThe old order was wrong, and this fixes it.",
        "Set the mask\n\n" + "Some background. " * 200 + '\n\nFixes: 0123456789ab ("Add the mask")',
    ],
    "with a cosmetic word": [
        "Fix comment parsing",
        "Fix parsing of comments",
        "Fix date format",
        "Fix format string",
        "Fix typo that broke login",
        "Fix login redirect and update docs",
        "Fix crash in docs generator",
        "Fix spurious warning on startup",
        "Fix the changelog parser",
    ],
    "with a look-alike": ["Fix prefix handling", "Fix debug output", "Fix fixed-width font rendering"],
    "revert": ['Revert "Add cache"', "revert: feat: add cache"],
    "merge": ["Merge pull request #5 from ann/totals\n\nfix: totals"],
    "Russian": ["Исправлена ошибка входа", "Пофиксил баг", "Починить сборку"],
    "Chinese": ["修复登录问题", "解决内存泄漏", "fix：登录"],
    "Japanese": ["ログインの不具合を修正", "バグ修正"],
    "German": ["Fehler beim Speichern behoben", "Behebt Absturz"],
    "French": ["Corrige le plantage au démarrage", "Correction d'un bug", "Problème résolu"],
    "Spanish": ["Corrige error al guardar", "Arreglado el login"],
    "Portuguese": ["Correção do cálculo", "Conserta o login"],
}
OTHERS = {
    "plain": ["", "Initial commit", "Speed up the parser", "Add retry on failure", "Bug 123 - Add a dark theme"],
    "declared": ["feat: fix-it hints", "chore: fix crash", "ENH: avoid overflow", "PROJ-1 docs: fix the example"],
    "look-alike": [
        "Add prefix option",
        "Add debug logging",
        "Add fixture for users",
        "Fixed-width font for tables",
        "Use a fixed seed",
        "Add --fix option",
        "Call fix_imports earlier",
        "Add bug report template",
        "Add crash reporter",
        "Add error handling",
        "Add ValidationError class",
        "Remove workaround for old Python",
    ],
    "negated": [
        "This is not a bug fix",
        "Refactor parser, no bug fixes",
        "Does not fix #12 yet",
        "Won't fix",
        "不是修复",
    ],
    "cosmetic": [
        "Fix typo",
        "fix: typo",
        "fix: comments",
        "fix(docs): link",
        "Fix lint errors",
        "Fix flake8 warnings",
        "Fix formatting",
        "Fix code style",
        "Fix broken link in docs",
        "Fix spelling and grammar",
        "Fix typo in error message",
        'Revert "Fix typo"',
    ],
    "bump": [
        "fix(deps): update dependency left-pad to v2",
        "fix: upgrade lodash from 4.1.0 to 4.2.0",
        "Bump lodash from 4.1.0 to 4.2.0\n\nRelease notes\n- Fix a crash\n- Fix a bug",
    ],
    "beside a defect": ["Add test for crash on empty input", "Document the race condition"],
    "merge": ["Merge branch 'main' into bugfix", "Merge pull request #5 from ann/fix-5\n\nAdd a dark theme"],
    "trailer": ["Show the total\n\nBUG=none\nSigned-off-by: A Fix <a@example.com>"],
    "Russian": ["Исправлена опечатка", "Добавлен префикс"],
    "Chinese": ["修复错别字", "修正文档", "新增功能"],
    "Japanese": ["誤字を修正", "機能を追加"],
    "German": ["Tippfehler korrigiert", "Neue Funktion hinzugefügt"],
    "French": ["Corrige une faute de frappe", "Ajoute un thème"],
    "Spanish": ["Corrige errata", "Añadir soporte"],
    "Portuguese": ["Corrige erro de digitação", "Adiciona tema"],
}


@pytest.mark.parametrize("kind", REPAIRS)
def test_repairs_are_corrective(kind):
    assert [message for message in REPAIRS[kind] if not judge(message).corrective] == []


@pytest.mark.parametrize("kind", OTHERS)
def test_other_changes_are_not(kind):
    assert [message for message in OTHERS[kind] if judge(message).corrective] == []


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        ("Avoid a crash on start", 'says "crash" and "avoid"'),
        ("Login doesn't redirect", 'says "doesn\'t"'),
        ("Исправлен вход", 'says "исправлен"'),
        ("feat(ui): tabs", 'has the type "feat"'),
        ("Fix typo", 'is about wording, style or documentation: "typo"'),
        ("Not a bug", 'negates "bug"'),
        ("Refactor the parser", 'describes other work: "refactor"'),
        ("Themes", "names no defect"),
        ("Set the mask\n\nFixes: 0123456789ab", 'names the commit at fault in a "Fixes:" line'),
    ],
)
def test_the_reason_quotes_the_message(message, reason):
    assert judge(message).reason == reason


def test_a_repair_with_only_a_weak_cue_quotes_it_and_a_learned_word():
    assert judge("Handle an empty list").reason == 'is worded like a repair: "handle" and "empty"'


@pytest.mark.parametrize("message", ["Fix the timeout", "fix: timeout", 'Revert "Add a timeout"'])
def test_paths_outside_the_product_veto_a_repair(message):
    assert judge(message, ["docs/a.md", "tests/test_a.py"]) == (False, "changes only documentation and tests")
    assert judge(message, ["docs/a.md", "src/a.py"]).corrective


def test_a_project_can_call_its_documentation_the_product():
    assert Classifier(Rules(product_paths=("docs/**",))).judge("Fix the timeout", ["docs/a.md"]).corrective


def test_own_patterns_come_first_and_a_refusal_wins():
    own = Classifier(Rules(fix_patterns=(r"^Defect-Id:", "napraw"), not_fix_patterns=(r"\[chore\]",))).judge
    assert own("feat: tabs\n\nDefect-Id: 7", ["README.md"]) == (True, 'matches "^Defect-Id:" in fix_patterns')
    assert own("Naprawiono logowanie").corrective
    assert own("fix: napraw [chore]") == (False, r'matches "\[chore\]" in not_fix_patterns')


@pytest.mark.parametrize("unit", ["a", "fix ", "\n", "A-1 ", "a: ", "(", "修复", "✨", ":a:", "Merge branch '"])
def test_only_the_ends_of_a_huge_message_are_read(unit):
    edge = unit * 2000
    assert judge(edge + unit * (10_000_000 // len(unit)) + " fix crash typo " + edge) == judge(edge * 2)


WORDS = st.sampled_from(["fix", "not", "typo", "docs", "A-1", ":", "\n", "(", "修复", "✨", "\ud800", "İ", "12", "of"])


@given(st.text() | st.lists(WORDS).map(" ".join), st.lists(st.text(), max_size=2))
def test_any_message_gets_a_printable_reason(message, paths):
    reason = judge(message, paths).reason
    assert reason.isprintable()
    assert 5 < len(reason) < 200


def test_line_endings_do_not_matter():
    for message in [message for messages in (*REPAIRS.values(), *OTHERS.values()) for message in messages]:
        assert judge(message.replace("\n", "\r\n")) == judge(message)
