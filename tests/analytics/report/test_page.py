"""The report page in Chromium."""

from dataclasses import replace

import pytest

from analytics.report.formats import render_report
from tests.support.browser import DESKTOP, OPEN_FOLDS, OVERFLOW, PHONE, SPILLS, browser, page  # noqa: F401
from tests.support.bugs import backlog_of, bug
from tests.support.reports import hostile, sample

# The labels of charts that are too small, cut off by the screen, or on top of one another.
BAD_LABELS = """() => [...document.querySelectorAll('.plot')].flatMap(plot => {
    const labels = [...plot.querySelectorAll('text')].map(text => [text.textContent, text.getBoundingClientRect()])
        .filter(([, box]) => box.width);
    const touch = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    return labels.filter(([, box]) => box.height < 12 || box.left < 0 || box.right > innerWidth
        || labels.some(([, other]) => touch(box, other))).map(([words]) => words);
})"""
CHARTS = {
    "converging": ["counts", "cumulative", "chance", "track-record"],
    "ready": ["counts", "cumulative", "chance", "track-record"],
    "flat": ["counts", "cumulative", "track-record"],
    "worsening": ["counts", "cumulative", "track-record"],
    "dormant": ["counts", "cumulative", "track-record"],
    "too-early": ["counts"],
}


@pytest.fixture
def show(page, tmp_path):  # noqa: F811
    def load(report):
        file, requests = tmp_path / "report.html", []
        file.write_text(render_report(report, "html"), encoding="utf-8")
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        assert requests == [file.as_uri()]
        return page

    return load


@pytest.mark.parametrize("verdict", CHARTS)
def test_each_verdict_reads_on_a_desktop_and_a_phone(show, verdict):
    tab = show(sample(verdict))
    assert tab.inner_text(".status").lower() == verdict.replace("-", " ")
    assert tab.locator(".figures .value").count() in (3, 4)
    charts = tab.locator(".charts figure").evaluate_all("figures => figures.map(figure => figure.id)")
    assert charts == [f"chart-{name}" for name in CHARTS[verdict]]
    tab.evaluate(OPEN_FOLDS)
    assert all(len(text) > 30 for text in tab.locator(".plot").evaluate_all("all => all.map(p => p.ariaLabel)"))
    for size in (DESKTOP, PHONE):
        tab.set_viewport_size(size)
        assert tab.evaluate(OVERFLOW) == 0
        assert tab.evaluate(BAD_LABELS) == tab.evaluate(SPILLS) == []


def test_dark_print_and_keyboard(show):
    tab = show(sample("converging"))
    link = tab.locator("a[href^='https://example.com/commit/']").first

    def ink():
        return tab.evaluate("getComputedStyle(document.body).color")

    light = ink()
    tab.emulate_media(color_scheme="dark")
    assert ink() != light
    assert not link.evaluate("link => link.checkVisibility()")
    tab.emulate_media(media="print")
    assert ink() == light
    assert link.evaluate("link => link.checkVisibility()")
    tab.emulate_media(media="screen")
    tab.locator("summary").last.focus()
    for key in ("Enter", "Tab", "Tab"):
        tab.keyboard.press(key)
    assert link.evaluate("link => link.matches(':focus-visible')")


def test_hostile_text_stays_text(show):
    tab = show(hostile())
    tab.evaluate(OPEN_FOLDS)
    assert tab.locator("script, img, a").count() == 0
    assert tab.inner_text("body").count('<script>document.title="owned"</script>') >= 8
    tab.set_viewport_size(PHONE)
    assert tab.evaluate(OVERFLOW) == 0


def test_the_bugs_follow_their_chart_and_keep_every_value_on_a_phone(show):
    backlog = backlog_of([bug(-9, key="PROJ-1234", title="The consumer hangs after a reconnection", blocker=True)])
    tab = show(replace(sample("flat"), backlog=backlog))
    titles = tab.locator("h2").all_inner_texts()
    assert titles[:3] == ["Open bugs", "What is open", "Changes by month"]
    tab.set_viewport_size(PHONE)
    assert tab.evaluate(SPILLS) == []
    assert tab.get_by_text("The consumer hangs").bounding_box()["width"] > 250
    age = tab.get_by_text("21 Jun 2025")
    assert age.is_visible()
    assert "Opened" in age.evaluate("cell => getComputedStyle(cell, '::before').content")
