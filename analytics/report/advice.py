"""What to do next about a milestone, a branch or a release line, the most pressing first."""

from collections.abc import Sequence

from analytics.assessment.report import Report
from analytics.backports.worklist import Worklist
from analytics.forecasting.backlog.results import Backlog, DueStatus, Threat
from analytics.report.document import Bullet, Bullets, Code, Phrase
from analytics.report.sections.backlog import deferral, is_standing, issue_link
from analytics.report.text import shorten
from analytics.report.units import day_name, plural
from analytics.risk.results import Risk

_MOST_ISSUES = 10
_MOST_CHANGES = 3
_LONGEST_SUBJECT = 72


def what_to_do(report: Report) -> Bullets:
    steps: list[Bullet | None] = []
    if backlog := report.backlog:
        steps += [*_grave_issues(backlog.whole.threats, backlog.whole.open_blockers), _unplanned(backlog)]
        steps.append(_plan(backlog))
    elif known := report.known_bugs:
        steps += _grave_issues(known.threats, known.blockers)
    if report.worklist:
        steps.append(_backports(report.worklist.for_public()))
    if report.risk:
        steps.append(_review(report.risk))
    return Bullets([step for step in steps if step])


def _grave_issues(threats: Sequence[Threat], blockers: int) -> list[Bullet]:
    security = [threat for threat in threats if threat.is_grave and not threat.blocker]
    steps = []
    if blockers:
        steps.append(_naming(f"Close {_the(blockers, 'blocker')}", [one for one in threats if one.blocker], blockers))
    if security:
        steps.append(_naming(f"Deal with {_the(len(security), 'security issue')}", security, len(security)))
    return steps


def _unplanned(backlog: Backlog) -> Bullet | None:
    if (lost := backlog.unplanned_blockers) is None:
        return None
    return _naming(f"Decide which milestone takes {_the(lost.open, 'unplanned blocker')}", lost.threats, lost.open)


def _plan(backlog: Backlog) -> Bullet | None:
    """Advise on the milestone's contents and its date."""
    whole, due = backlog.whole, backlog.due
    if backlog.is_empty:
        return Bullet("Add its issues to the milestone, to get a forecast.")
    if not whole.open:
        return Bullet("Close the milestone once it has shipped.") if due and due <= backlog.until else None
    if due is None:
        return (
            None if is_standing(backlog) else Bullet("Give the milestone a due date, to see its chance of making it.")
        )
    if whole.status in (None, DueStatus.LIKELY):
        return None
    even = whole.clear.median
    later = f"the odds of being clear are even by {day_name(even)}" if even and even > due else ""
    if cut := deferral(backlog):
        return Bullet(f"{cut} Or move the date: {later}." if later else cut)
    if later:
        return Bullet(f"{'Set a new' if due <= backlog.until else 'Move the'} due date: {later}.")
    return None if even else Bullet("Cut the milestone down, since at this pace it will not clear.")


def _backports(worklist: Worklist) -> Bullet | None:
    if not (due := [candidate for candidate in worklist.candidates if candidate.is_due]):
        return None
    url = worklist.web_url
    named = [_change(one.commit, url and f"{url}/commit/{one.commit}", one.subject) for one in due[:_MOST_CHANGES]]
    lacks = f"Backport or decline {_the(len(due), 'change')} that {worklist.line} lacks"
    return Bullet(f"{lacks}{', starting with' * (len(due) > len(named))}:", named)


def _review(risk: Risk) -> Bullet | None:
    if not (listed := risk.listed[:_MOST_CHANGES]):
        return None
    text = f"Review the change{'s' * (len(listed) > 1)} {risk.scope} likeliest to need repair:"
    return Bullet(text, [_change(change.commit, change.url, change.subject) for change in listed])


def _naming(step: str, threats: Sequence[Threat], total: int) -> Bullet:
    """End a step with links to its issues. A confidential issue is counted, and never named."""
    links = [issue_link(threat) for threat in threats[:_MOST_ISSUES]]
    more = f" and {total - len(links):,} more" if total > len(links) else None
    return Bullet(Phrase(step, Phrase(": ", Phrase.joined(links), more) if links else None, "."))


def _change(commit: str, url: str | None, subject: str) -> Phrase:
    return Phrase(Code.commit(commit, url), " ", shorten(subject, _LONGEST_SUBJECT))


def _the(number: int, noun: str) -> str:
    return f"the {noun}" if number == 1 else f"the {plural(number, noun)}"
