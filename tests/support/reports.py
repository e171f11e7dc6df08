"""Reports of every verdict, made by the real statistics from a made-up ledger."""

import hashlib
from dataclasses import replace
from datetime import date
from functools import cache

from analytics.assessment.questions import Questions
from analytics.assessment.report import Hotspot, Release, Suggestion
from analytics.assessment.results import Count
from analytics.assessment.series import Series
from config.periods import Period, midnight
from config.rules import Rules
from config.scopes import Scope, ScopeKind
from config.target import Target
from harvester.records import CountingRuling, GitScope, History, LedgerEntry, Tag
from workers.pipeline.outline import Outline
from workers.pipeline.reporting import ScopeInputs, report_on_scope

START = date(2024, 1, 1)
DECAY = (92, 71, 54, 42, 32, 25, 19, 15, 11, 9, 7, 5, 4, 3, 2)
COUNTS = {
    "converging": DECAY,
    "ready": DECAY,
    "dormant": (*DECAY, 0, 0, 0, 0),
    "flat": (23, 18, 25, 17, 22, 19, 24, 16, 21, 23, 17, 22, 18, 21, 20),
    "worsening": (3, 4, 6, 7, 10, 12, 15, 19, 22, 28, 33, 40, 47, 55, 61),
    "too-early": (12, 8, 5),
}
TARGETS = {"converging": Target(rate=1, due=date(2026, 3, 1)), "ready": Target(rate=20)}
HOSTILE = (
    '"></text></svg><script>document.title="owned"</script><img src=x onerror=alert(1)></details>'
    " @octocat #12 !34 | `x` [a](http://127.0.0.1:9/) {{7*7}} $x$\n/close\r\x1b[2J\x9b\u202e\x00\udc80"
)


def ledger(counts, period=Period.MONTH):
    """So many faults in each period, and one change to the docs."""
    first = period.number(START)
    times = [midnight(period.first_day(first + n)) + 60 * i for n, count in enumerate(counts) for i in range(count)]
    entries = [_entry(0, midnight(START), CountingRuling.NOT_PRODUCT)]
    return entries + [_entry(number, time, CountingRuling.COUNTED) for number, time in enumerate(times, 1)]


def _entry(number, time, ruling):
    key = hashlib.sha1(str(number).encode()).hexdigest()
    is_fault = ruling is CountingRuling.COUNTED
    return LedgerEntry(
        key=key,
        commits=(key,),
        time=time,
        subject=f"Fix fault {number}" if is_fault else "Reword the manual, 100%",
        ruling=ruling,
        reason="changes product code" if is_fault else "only docs",
        paths=(f"{('core', 'core', 'net', 'ui')[number % 4]}/part{number % 3}.py",) if is_fault else (),
        counted_by_other=is_fault and number % 2 == 0,
    )


def report_on(counts, *, period=Period.MONTH, unfinished=False, idle=0, target=None, models=()):
    first, last = period.number(START), len(counts) - 1
    labelled = (Count(period.label(first + n), c, not (unfinished and n == last)) for n, c in enumerate(counts))
    history = History(ref="2.x", changes=[], tags=(Tag("v2.0.0", midnight(START)),))
    inputs = ScopeInputs(
        title="widget",
        rules=Rules(),
        until=period.last_day(first + last),
        entries=ledger(counts, period),
        series=Series(counts=tuple(labelled), period=period, first=first, idle_periods=idle),
        outline=Outline(commits=GitScope(exclude=("main",)), history=history),
        commit_url=lambda commit: f"https://example.com/commit/{commit}",
    )
    return report_on_scope(Scope(ScopeKind.LINE, "2.x"), inputs, Questions(target=target, models=models))


@cache
def sample(verdict):
    idle = 3 if verdict == "dormant" else 0
    report = report_on(COUNTS[verdict], unfinished=True, idle=idle, target=TARGETS.get(verdict), models=None)
    assert report.verdict == verdict
    return report


def hostile(text=HOSTILE):
    """A report with this text wherever a stranger could have put it."""
    report = sample("converging")
    return replace(
        report,
        title=text,
        scope=text,
        notes=(text,),
        components=tuple(replace(component, name=text) for component in report.components),
        hotspots=(Hotspot(text, 3),),
        recent_faults=(replace(report.recent_faults[0], subject=text, reason=text, url="javascript:alert(1)"),),
        releases=(Release(text, START, report.counts[0].period),),
        suggestion=Suggestion(text, f"faultcast scan . --ref {text}"),
    )
