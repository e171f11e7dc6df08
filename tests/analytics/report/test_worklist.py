from dataclasses import replace
from datetime import date

from analytics.backports.worklist import Candidate, MissingFollowUp, Security, Standing, Worklist
from analytics.report.formats import render_document
from analytics.report.sections.worklist import section
from analytics.report.worklist import lay_out_worklist, worklist_comment
from analytics.report.writers.terminal import Terminal
from tests.support.reports import HOSTILE

DAY = date(2025, 3, 1)


def candidate(number, standing, **facts):
    facts = {"subject": f"Fix fault {number} " + "at length " * 9, "chance": 0.6} | facts
    return Candidate(commit=f"{number:04}" * 10, date=DAY, standing=standing, **facts)


def worklist(*candidates, **facts):
    return Worklist(line="1.x", branch="main", title="widget", until=DAY, candidates=candidates, **facts)


def text(listed):
    return render_document(lay_out_worklist(listed), "text", Terminal(columns=200))


def test_a_shortened_list_keeps_what_is_named_and_reads_the_same():
    needed = candidate(2, Standing.UNLIKELY)
    likely = candidate(1, Standing.LIKELY, applies=False, needs=(needed.commit,))
    whole = worklist(likely, needed, *(candidate(number, Standing.UNLIKELY) for number in range(3, 9)))
    assert (whole.shortened().candidates, whole.shortened().left_out) == ((likely, needed), 6)
    assert text(whole.shortened()) == text(whole)
    assert "7 other changes to product code are unlikely" in text(whole)


def test_a_long_list_is_cut_and_counted():
    listed = worklist(*(candidate(number, Standing.LIKELY) for number in range(23)))
    assert "1.x lacks 23 likely backports." in text(listed)
    assert "There are 3 more of these" in text(listed)
    rows = [str(row) for _, row in section(listed).summary.rows]
    assert (len(rows), max(map(len, rows))) == (3, 66)


def test_a_comment_is_safe_and_bounded_and_does_not_change_with_the_day():
    long = HOSTILE * 20
    facts = {"subject": long, "reasons": (long,) * 5, "applies": False, "conflicts": (long,) * 9}
    candidates = [candidate(n, list(Standing)[n % 4], **facts) for n in range(200)]
    candidates += [candidate(n, Standing.LIKELY, security=Security.STATED, **facts) for n in range(200, 240)]
    missing = MissingFollowUp(commit="f" * 40, subject=long, follow_ups=tuple(one.commit for one in candidates))
    listed = worklist(*candidates, missing_follow_ups=(missing,) * 30)
    comment = worklist_comment(listed, is_public=False)
    assert len(comment.encode()) < 60_000
    assert "lacks 40 security repairs" in comment
    assert "\n/close" not in comment
    assert comment == worklist_comment(replace(listed, until=date(2026, 1, 1)), is_public=False)


def test_a_summary_gives_a_chance_only_for_a_likely_candidate():
    listed = worklist(candidate(1, Standing.LIKELY), candidate(2, Standing.PASSED_OVER, chance=0.001))
    assert [str(row).partition(":")[0][11:] for _, row in section(listed).summary.rows] == ["60%", "passed over"]
