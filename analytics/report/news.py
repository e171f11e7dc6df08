"""Whether a report tells its reader anything new, what that is, and the labels that do not flap.

A comment remembers its figures in a hidden line, so all this works where no database outlives a run.
"""

import json
import re
import zlib
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Literal, Self

from analytics.assessment.percentages import percent
from analytics.assessment.report import Report
from analytics.assessment.results import Verdict
from analytics.assessment.trend import CLEAR_TREND
from analytics.forecasting.backlog.results import DueStatus, due_status
from analytics.report import supported
from analytics.report.document import WARNING
from analytics.report.sections.verdict import trend_verdict, verdict_name
from analytics.report.text import sentences
from analytics.report.units import day_name, listing

if TYPE_CHECKING:
    from pydantic import TypeAdapter

_NEWS_POINTS = 5  # of a chance, in percent
_NEWS_SHARE = 0.1  # of an estimate
_FRESH_DAYS = 7  # while issues are open, the dates in a forecast go stale
_TREND_MARGIN = 0.2  # of the trend's score
_READY_MARGIN = 0.2  # of the way from the target's probability to certainty
_MOST_COMPARED = 3  # changes of a list, which are those that a comment names

_MEMO = re.compile(r"<!-- figures: (\{[^{}<>]{1,600}\})(?:; before: (\{[^{}<>]{1,600}\}))?; text: ([0-9]{1,10}) -->")
# Earlier releases wrote a row of words, of which the verdict and the due date's status still matter.
_OLD_MEMO = re.compile(
    rf"<!-- figures: (own|borrowed) ({'|'.join(Verdict)})(?: \w{{1,15}}){{4}}(?: ({'|'.join(DueStatus)}))?[ ;]"
)


@dataclass(frozen=True, kw_only=True)
class Figures:
    """What a reader takes from a report. Each is None where the report lacks it."""

    trend: Literal["own", "borrowed"]
    verdict: Verdict
    day: date | None = None
    due: date | None = None
    status: DueStatus | None = None
    bugs: int | None = None
    other: int | None = None
    blockers: int | None = None
    unplanned: int | None = None
    chance: int | None = None  # of being clear by the due date, in percent
    target: int | None = None  # the chance that it holds, in percent
    latent: int | None = None
    counted: int | None = None
    backports: int | None = None
    rest: int | None = None  # a checksum of all else that matters: names, lists, settings and notes

    @classmethod
    def of(cls, report: Report, *, borrowed: bool) -> Self:
        outlook, worklist = report.outlook, report.worklist and report.worklist.for_public()
        figures = cls(
            trend="borrowed" if borrowed else "own",
            verdict=report.verdict,
            day=report.until,
            target=_as_percent(outlook.chance_now if outlook.chance_on_due is None else outlook.chance_on_due),
            latent=report.latent.median if report.latent else None,
            # A milestone's own issues outrank the counts that it borrows, which move with every push.
            counted=None if borrowed and report.backlog else supported.found(report),
            backports=sum(one.is_due for one in worklist.candidates) if worklist else None,
            rest=_checksum(_all_else(report)),
        )
        if known := report.known_bugs:
            return replace(figures, bugs=known.open, blockers=known.blockers)
        if (backlog := report.backlog) is None:
            return figures
        is_in_doubt = backlog.whole.open and backlog.due and backlog.due > backlog.until
        return replace(
            figures,
            due=backlog.due,
            status=backlog.label_status,
            bugs=backlog.open,
            other=backlog.all_work.other if backlog.all_work else 0,
            blockers=backlog.whole.open_blockers,
            unplanned=backlog.unplanned_blockers.open if backlog.unplanned_blockers else 0,
            chance=_as_percent(backlog.whole.chance) if is_in_doubt else None,
        )

    @classmethod
    def from_text(cls, text: str | None) -> "Figures | None":
        """Read what `str` wrote. Anything else gives None."""
        with suppress(ValueError):
            return _reader().validate_json(text or "")
        return None

    def __str__(self) -> str:
        known = {name: value for name, value in asdict(self).items() if value is not None}
        return json.dumps(known, default=str, separators=(",", ":"))

    def has_news_after(self, last: "Figures") -> bool:
        """Say whether a reader who knows `last` would care. A count matters at once, and an estimate once it moves."""
        if (self.bugs or self.other) and self.day and last.day and abs((self.day - last.day).days) >= _FRESH_DAYS:
            return True
        return self._steadied(last) != last

    def _steadied(self, last: "Figures") -> "Figures":
        """Take the day from `last`, and every estimate that has hardly moved since."""

        def held(now: int | None, then: int | None, margin: float) -> int | None:
            return then if now is not None and then is not None and abs(now - then) < margin else now

        return replace(
            self,
            day=last.day,
            chance=held(self.chance, last.chance, _NEWS_POINTS),
            target=held(self.target, last.target, _NEWS_POINTS),
            latent=held(self.latent, last.latent, max(_NEWS_SHARE * (last.latent or 0), 2)),
        )

    def changes_since(self, before: "Figures", noun: str) -> str:
        """Say what has moved. `noun` is what the trend counts."""
        is_same_trend = before.trend == self.trend
        old, new = (figures._in_words(noun, with_trend=is_same_trend) for figures in (before, self._steadied(before)))
        moves = [f"{name} went from {was} to {new[name]}" for name, was in old.items() if new.get(name, was) != was]
        text = listing(moves)
        switch = f"The trend's figures are now the {'project' if self.trend == 'borrowed' else 'milestone'}'s own."
        return sentences(text and f"{text[0].upper()}{text[1:]}.", None if is_same_trend else switch)

    def _in_words(self, noun: str, *, with_trend: bool) -> dict[str, str]:
        counts = {
            "open bugs": self.bugs,
            "other open issues": self.other,
            "blockers": self.blockers,
            "blockers with no milestone": self.unplanned,
            "backports to make": self.backports,
            "latent faults": self.latent,
            f"{noun}s counted": self.counted if with_trend else None,
        }
        words = {"the due date": day_name(self.due) if self.due else "none"} if self.unplanned is not None else {}
        words |= {name: f"{count:,}" for name, count in counts.items() if count is not None}
        if self.chance is not None:
            words["the chance of being clear in time"] = percent(self.chance / 100)
        if with_trend:
            words["the verdict"] = verdict_name(self.verdict).lower()
        return words


@dataclass(frozen=True)
class Memo:
    """The hidden line that ends a comment."""

    now: Figures
    before: Figures | None = None
    is_intact: bool = False  # the text above it is as it was written

    @classmethod
    def read(cls, comment: str | None) -> Self | None:
        if found := _MEMO.search(comment or ""):
            is_intact = _checksum(found.string[: found.start()].split()) == int(found[3])
            now, is_last = Figures.from_text(found[1]), not found.string[found.end() :].strip()
            return cls(now, Figures.from_text(found[2]), is_intact and is_last) if now else None
        if old := _OLD_MEMO.search(comment or ""):
            status = DueStatus(old[3]) if old[3] else None
            return cls(Figures(trend="own" if old[1] == "own" else "borrowed", verdict=Verdict(old[2]), status=status))
        return None

    def ending(self, text: str) -> str:
        before = f"; before: {self.before}" if self.before else ""
        return f"<!-- figures: {self.now}{before}; text: {_checksum(text.split())} -->"


def status_to_show(report: Report, previous_comment: str | None) -> DueStatus | None:
    """Return the status for the due date's label, which keeps a margin from what the comment last showed."""
    if (backlog := report.backlog) is None or backlog.label_status is None or backlog.whole.chance is None:
        return None
    memo = Memo.read(previous_comment)
    return due_status(backlog.whole.chance, memo.now.status) if memo else backlog.label_status


def verdict_to_show(report: Report, previous_comment: str | None) -> Verdict:
    """Return the verdict for the label. A stronger claim waits until it is clear, and is withdrawn at once."""
    memo, verdict = Memo.read(previous_comment), report.verdict
    if memo is None:
        return verdict
    if verdict is Verdict.READY and report.target and memo.now.verdict is trend_verdict(report):
        needed = report.target.probability
        is_borderline = (report.outlook.chance_now or 0) < needed + _READY_MARGIN * (1 - needed)
    elif verdict in (Verdict.CONVERGING, Verdict.WORSENING) and report.trend and memo.now.verdict is Verdict.FLAT:
        is_borderline = abs(report.trend.score) < CLEAR_TREND + _TREND_MARGIN
    else:
        is_borderline = False
    return memo.now.verdict if is_borderline else verdict


def _all_else(report: Report) -> list[object]:
    """List what matters only by whether it is the same. The numbers in notes move with the whole project."""
    backlog, worklist = report.backlog, report.worklist and report.worklist.for_public()
    issues = [backlog.whole, backlog.unplanned_blockers] if backlog else [report.known_bugs]
    threats = [(one.key, one.title, one.blocker, one.severity) for own in issues if own for one in own.threats]
    # A backlog's lesser notes come and go with its chance.
    lesser = [note for note in backlog.notes if not note.startswith(WARNING)] if backlog else []
    notes = [note for note in (*report.notes, report.latent_note or "") if note not in lesser]
    return [
        (report.scope, report.convention, report.period, report.as_of, report.release_line),
        report.target and asdict(report.target),
        backlog and (backlog.milestone, backlog.is_empty, backlog.closed + backlog.other_closed),
        backlog and backlog.due and (backlog.due > backlog.until, backlog.due < backlog.until),
        threats,
        [re.sub(r"[\d,.]+|s\b", "", note) for note in notes],
        sorted(change.commit for change in report.risk.listed[:_MOST_COMPARED]) if report.risk else None,
        sorted([one.commit for one in worklist.candidates if one.is_due][:_MOST_COMPARED]) if worklist else None,
    ]


def _checksum(value: object) -> int:
    return zlib.crc32(json.dumps(value, default=str).encode())


def _as_percent(chance: float | None) -> int | None:
    return None if chance is None else 100 if chance > 0.99 else 0 if chance < 0.01 else round(chance * 100)


@cache
def _reader() -> "TypeAdapter[Figures]":
    from pydantic import TypeAdapter

    return TypeAdapter(Figures)
