"""Each writer places a section by its prominence alone."""

import pytest

from analytics.report.document import (
    Bullet,
    Bullets,
    Code,
    Column,
    Document,
    Facts,
    Figure,
    Headline,
    Phrase,
    Prominence,
    Section,
    Shortlist,
    Table,
)
from analytics.report.writers.markdown import write_markdown
from analytics.report.writers.page import write_page
from analytics.report.writers.terminal import Terminal
from analytics.report.writers.tracker_markdown import write_comment

WRITERS = {
    "terminal": Terminal().write,
    "details": lambda document: Terminal().write(document, details=True),
    "markdown": write_markdown,
    "comment": write_comment,
    "page": write_page,
}
PLACES = {
    Prominence.ANSWER: ("summary", "open", "summary", "summary", "open"),
    Prominence.SUPPORT: ("summary", "open", "folded", "folded", "open"),
    Prominence.DETAIL: ("summary", "open", "folded", "folded", "folded"),
    Prominence.APPENDIX: (None, "open", "folded", None, "folded"),
    Prominence.REFERENCE: (None, None, None, None, "folded"),
}


def document(*sections):
    return Document(title="Orchard", sections=sections)


def place(text):
    assert not ("ripe" in text and "russet" in text)
    if "russet" in text:
        return "folded" if "<details>" in text else "open"
    return "summary" if "ripe" in text else None


@pytest.mark.parametrize("prominence", Prominence)
def test_prominence_decides_the_place(prominence):
    table, summary = Table([Column.prose("Kind")], [["russet"]]), Facts.of({"Apples": "ripe"})
    section = Section.of(table, title="Apples", prominence=prominence, summary=summary)
    assert tuple(place(write(document(section))) for write in WRITERS.values()) == PLACES[prominence]


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_headlines_open_a_document_in_order_and_figures_stand_in_for_a_summary(write):
    first = Section.of(headline=Headline("Apples first."), figures=[Figure("Crates", "4,711")])
    text = write(document(first, Section.of(headline=Headline("Pears next."))))
    assert text.index("Apples first.") < text.index("Pears next.") < text.index("4,711")


def test_a_terminal_shows_as_much_of_a_shortlist_as_fits():
    def line(*items):
        return Terminal(40).write(document(Section.of(summary=Facts.of({"Top": Shortlist(items, "now")}))))

    assert line("a" * 14, "b" * 14, "c" * 14).endswith(f"Top  {'a' * 14}, {'b' * 14} now\n")
    assert line("x" * 50 + ".py").endswith(f"Top  …{'x' * 27}.py now\n")
    assert line("x" * 50 + "/lib/end.py").endswith("Top  …/lib/end.py now\n")
    for length in range(1, 40):
        assert line(f"{'a' * 30}/…/{'b' * length}").count("…") == 1


def test_a_comment_drops_its_last_folds_rather_than_grow_too_long():
    table = Table([Column.prose("Name")], [["&" * 500]] * 60)
    folds = [Section.of(table, title=f"Part {number}", prominence=Prominence.DETAIL) for number in range(30)]
    text = write_comment(document(*folds))
    assert len(text.encode()) <= 60_000
    assert "Part 0" in text
    assert "Only the first 50 of 60 rows" in text
    assert "Part 29" not in text


def test_empty_columns_can_be_left_out():
    table = Table(
        [Column.prose("Kind"), Column.label("Note"), Column.number("Crates"), Column.number("Price", optional=True)],
        [["russet", "", "–", "–"], ["cox", "", "3", "–"]],
    )
    assert table.without_empty_columns() == Table(
        [Column.prose("Kind"), Column.number("Crates")], [["russet", "–"], ["cox", "3"]]
    )


@pytest.mark.parametrize("title", ["The consumer hangs after the broker reconnects", "消費者" * 8])
@pytest.mark.parametrize(("columns", "has_age"), [(40, False), (60, True), (120, True)])
def test_a_terminal_wraps_a_tables_prose_before_it_drops_an_optional_column(title, columns, has_age):
    table = Table(
        [Column.label("Bug"), Column.prose("Title"), Column.number("Age", optional=True), Column.number("Chance")],
        [["PROJ-12", title, "410 days", "42%"]],
    )
    text = Terminal(columns).write(document(Section.of(table)))
    assert max(len(line.encode("gbk")) for line in text.splitlines()) <= columns  # two bytes for two columns
    assert ("410 days" in text, "42%" in text) == (has_age, True)
    assert "".join(title.split()) in "".join(text.replace("410 days", "").replace("42%", "").split())


def test_a_terminal_keeps_a_date_on_one_line():
    for length in range(20, 40):
        section = Section.of(headline=Headline(f"{'x' * length} 17 Oct 2016"))
        assert "17 Oct 2016" in Terminal(40).write(document(section))


def test_a_unit_without_a_detail_stands_alone_on_a_page():
    assert "<dd>hours</dd>" in write_page(document(Section.of(figures=[Figure("Down", "35", unit="hours")])))


HASH, PATH = "0123abcdef" * 4, "packages/@scope/deadbeef01/RFC-822/__init__.py"


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_hashes_and_paths_can_be_copied(write):
    change = Phrase(Code.commit(HASH, f"https://example.com/commit/{HASH}"), " changes ", Code(PATH))
    text = write(document(Section.of(Bullets([Bullet(change, [f"Reverts {HASH} in {PATH}."])]))))
    assert "\u200b" not in text
    assert text.count(PATH) == 2
    assert HASH in text


def test_markdown_links_code_where_the_address_is_known():
    section = Section.of(Phrase("See ", Code.commit(HASH, "https://example.com/c"), " and ", Code("a.py"), "."))
    assert "See [`0123abcdef`](https://example.com/c) and `a.py`." in write_markdown(document(section))


@pytest.mark.parametrize(
    "text", [Code("` @octocat `"), Code("</details>|"), Phrase("@", "octocat"), Code("a", "javascript:alert(1)")]
)
def test_code_and_phrases_cannot_break_out(text):
    written = write_markdown(document(Section.of(text)))
    assert not any(live in written for live in ("@octocat", "</details>", "javascript:"))


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_warning_stands_once_under_the_first_headline(write):
    sections = [Section.of(headline=Headline(text)) for text in ("Apples first.", "Pears next.")]
    text = write(Document(title="Orchard", sections=sections, notes=["A remark.", "Warning: rows were lost."]))
    assert text.index("Apples first.") < text.index("rows were lost") < text.index("Pears") < text.index("A remark.")
    assert text.count("rows were lost") == 1


def test_a_terminal_never_breaks_a_path():
    path = "src/" + "folder/" * 12 + "end.py"
    assert path in Terminal(40).write(document(Section.of(f"It changes {path} twice.")))


def test_a_page_shows_what_stands_in_backticks_as_code():
    said = "It changed `<b>x</b>` in <i>a.c</i>."
    blocks = [said, Facts.of({"Cause": said}), Bullets([Bullet(Phrase(Code("3f2a9c1"), " ", said), [said])])]
    section = Section.of(*blocks, Table([Column.prose("Subject")], [[said]]), headline=Headline("x = `ls`", said))
    page = write_page(Document(title="Orchard", sections=[section], notes=[said, f"Warning: {said}"]))
    assert page.count("It changed <code>&lt;b&gt;x&lt;/b&gt;</code> in &lt;i&gt;a.c&lt;/i&gt;.") == 8
    assert "x = `ls`" in page
    assert Phrase.with_code("``a`` or `b`").parts == (Code("a", is_quoted=True), " or ", Code("b", is_quoted=True))


@pytest.mark.parametrize("text", ["a lone ` mark", "`old' and `new' quotes", "don`t or won`t", "``", "```sh x```"])
def test_backticks_that_enclose_no_code_stay(text):
    assert Phrase.with_code(text).parts == (text,)


def test_quoted_code_keeps_its_backticks_in_a_terminal_and_is_a_span_in_markdown():
    quoted = document(Section.of(Phrase.with_code("It changed `tear_down`, as @ann says.")))
    assert "It changed `tear_down`, as @ann says." in Terminal().write(quoted)
    assert "It changed `tear_down`, as @\u200bann says." in write_markdown(quoted)
