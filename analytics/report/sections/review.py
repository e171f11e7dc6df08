"""The changes to review before shipping, with their reasons and the list's track record."""

from analytics.assessment.percentages import percent
from analytics.report.document import Bullet, Bullets, Code, Facts, Phrase, Prominence, Section
from analytics.report.ranges import bounds
from analytics.report.text import sentences, shorten
from analytics.report.units import plural
from analytics.risk.results import Risk, RiskRecord, RiskyChange

_MOST_IN_SUMMARY = 3
_SUBJECT_IN_SUMMARY, _SUBJECT_IN_LIST = 49, 120  # characters
_MEANING = "Each figure is the chance of a repair within a year of landing."


def section(risk: Risk | None) -> Section | None:
    if risk is None or not (listed := risk.listed):
        return None
    first = listed[:_MOST_IN_SUMMARY]
    count = (
        f"The {len(first)} likeliest to need repair, of the" if len(first) > 1 else "Likeliest to need repair, of the"
    )
    opening = f"{count} {changes_in_scope(risk)}:" if risk.total > 1 else f"The {changes_in_scope(risk)}:"
    return Section.of(
        sentences(advice(risk), explanation(risk)),
        listed_changes(risk),
        basis(risk),
        title="Changes to review",
        prominence=Prominence.SUPPORT,
        summary=Facts([("Review", opening), *(("", _named(change, _SUBJECT_IN_SUMMARY)) for change in first)]),
    )


def changes_in_scope(risk: Risk) -> str:
    return f"{plural(risk.total, 'change') if risk.total != 1 else 'one change'} {risk.scope}"


def advice(risk: Risk) -> str:
    count = len(risk.listed)
    if count == risk.total:
        return f"Review the {changes_in_scope(risk)}."
    return f"Review {f'these {count}' if count > 1 else 'this one'} of the {changes_in_scope(risk)}."


def explanation(risk: Risk) -> str:
    count = len(risk.listed)
    share = "about half" if 0.45 <= risk.share <= 0.55 else percent(risk.share)
    holds = f"{'They hold' if count > 1 else 'It holds'} {share} of the risk."
    return sentences(holds if count < risk.total else None, _MEANING)


def listed_changes(risk: Risk) -> Bullets:
    return Bullets([Bullet(_named(change, _SUBJECT_IN_LIST), [" ".join(change.reasons)]) for change in risk.listed])


def basis(risk: Risk) -> Facts:
    """Return the facts that say how far to trust the list."""
    facts = {
        "Track record": _record(risk.track_record) if risk.track_record else "Too few repairs so far to test the list.",
        "Expected": _expected(risk) if risk.total > 1 else "",
        "Borrowed": "With so little history, the chances rest on those of other projects." if risk.borrowed else "",
    }
    return Facts.of(facts)


def _named(change: RiskyChange, room: int) -> Phrase:
    chance = "<1%" if change.chance < 0.01 else f"{min(change.chance, 0.99):.0%}"
    return Phrase(f"{chance:>3}  ", Code.commit(change.commit, change.url), "  ", shorten(change.subject, room))


def _expected(risk: Risk) -> str:
    """Give the sum of the chances beside the latent figure for the same code, and say why they differ."""
    expected = round(risk.expected)
    number = f"about {plural(expected, 'change')}" if expected else "less than one change"
    so_far = f"{risk.repaired:,} {'has' if risk.repaired == 1 else 'have'}" if risk.repaired else "none has"
    own = f"The chances add up to {number} needing repair, and {so_far} so far."
    if (latent := risk.latent) is None:
        return own
    holds = f"The same code holds {plural(latent.median, 'latent fault')} ({bounds(latent.low, latent.high)})"
    if latent.median == expected:
        return f"{own} {holds}."
    if latent.median > expected:
        why = "counts repairs, and one change can need several"
    elif risk.repaired:
        why = "leaves out the repairs that are made already"
    else:
        why = "goes by size and age alone, and looks only at the year from today"
    if not latent.low <= expected <= latent.high:
        why += ". It also follows the project's latest pace, while a chance is fixed on landing"
    return f"{own} {holds}: that figure {why}."


def _record(record: RiskRecord) -> str:
    listed = record.listed_repaired / record.listed
    others = record.others_repaired / max(record.others, 1)
    span = " to ".join(dict.fromkeys(f"{day:%b %Y}" for day in (record.first, record.last)))
    return (
        f"Of {record.listed:,} changes that it would have listed here ({span}), {record.listed_repaired:,} were later "
        f"repaired ({listed:.0%}), against {others:.0%} of the other {record.others:,}. "
        f"Listing by size alone would have found {record.largest_repaired:,}."
    )
