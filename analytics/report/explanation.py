"""Lays out what `explain` says: the change, its likely cause, the releases that have the fault, and what it caused."""

from collections.abc import Callable, Sequence

from analytics.explanation import GIVEN, Explanation, Extent, Impact, LineState, NamedChange, NamedSuspect, Span
from analytics.report.document import Bullet, Bullets, Code, Document, Facts, Headline, Phrase, Section, Text
from analytics.report.json_format import to_json
from analytics.report.text import sentences, shorten
from analytics.report.units import day_name, listing, plural

CommitUrl = Callable[[str], str | None]

_LONGEST_SUBJECT = 100
_LEAST_CHANCE, _LIKELY = 0.05, 0.5
_MOST_RUNNERS_UP, _MOST_REASONS, _MOST_NAMES, _MOST_LINES, _MOST_REPAIRS = 2, 3, 12, 5, 20
_SCHEMA = 1


def lay_out_explanation(
    explanation: Explanation, *, title: str, subtitle: str = "", commit_url: CommitUrl = lambda _: None
) -> Document:
    name = explanation.location or str(Code.commit(explanation.commit or ""))
    opening = Section.of(headline=Headline(f"{name}  {shorten(explanation.subject, 2 * _LONGEST_SUBJECT)}".strip()))
    caused = _repairs(explanation, commit_url)
    fault = [Section.of(Facts(_cause(explanation, commit_url))), Section.of(Facts(_releases(explanation)))]
    if _is_about_a_fault(explanation):
        sections = [opening, *fault, caused]
    else:  # most such changes are features, so what they caused comes first
        sections = [opening, caused, *(fault if explanation.origin or explanation.untraced else ())]
    return Document(title=title, subtitle=subtitle, sections=[s for s in sections if s], notes=explanation.notes)


def explanation_json(explanation: Explanation, extent: Extent) -> str:
    fields = {name: value for name, value in vars(explanation).items() if name != "impact"}
    releases = {"affected": extent.affected, "fixed": extent.fixed, "unsure": extent.unsure}
    impact = {"first_fixed": explanation.impact.first_fixed, "lines": explanation.impact.lines}
    return to_json({"schema": _SCHEMA} | fields | releases | impact)


def _is_about_a_fault(explanation: Explanation) -> bool:
    is_given = explanation.origin is not None and explanation.origin.evidence == GIVEN
    return explanation.is_repair or explanation.location is not None or is_given


def _change(change: NamedChange, url: CommitUrl) -> Phrase:
    subject = shorten(change.subject, _LONGEST_SUBJECT).rstrip(".") or "(no message)"
    return Phrase(Code.commit(change.commit, url(change.commit)), f", {subject}, {day_name(change.date)}")


def _percent(chance: float) -> str:
    return f"{min(max(round(100 * chance), 1), 99)}%"


def _cause(explanation: Explanation, url: CommitUrl) -> list[tuple[str, Text]]:
    origin, suspects = explanation.origin, explanation.suspects
    premise = "" if _is_about_a_fault(explanation) else "This is not counted as a repair. "
    if origin is None:
        why = f" ({explanation.untraced})" if explanation.untraced else ""
        return [("Cause", f"{premise}The origin is not known{why}. If you know it, give it with --origin COMMIT.")]
    named = _change(NamedChange(commit=origin.commit, subject=explanation.origin_subject or "", date=origin.date), url)
    own = next((suspect for suspect in suspects if suspect.commit == origin.commit), None)
    reasons = [("", Phrase.with_code(reason)) for reason in (own.reasons[:_MOST_REASONS] if own else ())]
    if origin.evidence in (GIVEN, "stated"):
        source = "as you say" if origin.evidence == GIVEN else "as its message states"
        # A suspect that landed on the same day is most often a commit of the request that is named.
        rivals = (suspect for suspect in suspects[:1] if suspect.date != origin.date and suspect.chance >= _LIKELY)
        doubt = [("Otherwise", _runner_up(rival, url)) for rival in rivals]
        return [("Cause", Phrase(named, f", {source}.")), *reasons, *doubt]
    chance = own.chance if own else None
    opening = "Most likely " if chance is None or chance >= _LIKELY else "Perhaps "
    opening = f"{premise}If it is one, {opening.lower()}" if premise else opening
    ending = f": a chance of {_percent(chance)}." if chance is not None else "."
    others = [suspect for suspect in suspects if suspect is not own and suspect.chance >= _LEAST_CHANCE]
    return [
        ("Cause", Phrase(opening, named, ending)),
        *reasons,
        *(("" if place else "Otherwise", _runner_up(s, url)) for place, s in enumerate(others[:_MOST_RUNNERS_UP])),
    ]


def _runner_up(suspect: NamedSuspect, url: CommitUrl) -> Phrase:
    said = sentences(f": {_percent(suspect.chance)}.", *suspect.reasons[:1])
    return Phrase(_change(suspect, url), Phrase.with_code(said))


def _releases(explanation: Explanation) -> list[tuple[str, Text]]:
    impact, knows_origin = explanation.impact, explanation.origin is not None
    rows = {"Releases": "No tag names a release."}
    if impact.has_releases:
        rows = {"Affected": _affected(explanation), "Unsure": _unsure(impact) if knows_origin else ""}
        if explanation.commit:
            label = "Fixed in" if _is_about_a_fault(explanation) else "Released in"
            rows[label] = f"{_names(impact.first_fixed) or 'No release yet'}."
    rows["Branches"] = _branches(impact, knows_origin)
    return [(label, text) for label, text in rows.items() if text]


def _affected(explanation: Explanation) -> str:
    impact, origin = explanation.impact, explanation.origin
    if origin is None:
        return "Not known without the origin. Any release that lacks the repair may be."
    premise = "" if origin.evidence in (GIVEN, "stated") else ", if that is the cause"
    premise = premise if _is_about_a_fault(explanation) else ", if this repairs a fault with that cause"
    if impact.affected:
        return f"{_spans(impact.affected)}{premise}."
    return f"No release {'for certain' if impact.unsure else 'has the fault'}{premise}."


def _unsure(impact: Impact) -> str:
    why = "A stable branch took the repair although it lacks that cause, so the fault may be older."
    return sentences(f"{_spans(impact.unsure)}." if impact.unsure else None, why if impact.may_be_older else None)


def _branches(impact: Impact, knows_origin: bool) -> str:
    def named(state: LineState) -> list[str]:
        return [line.ref for line in reversed(impact.lines) if line.state is state]

    fixed, affected = named(LineState.FIXED), named(LineState.AFFECTED)
    if len(impact.lines) < 2 and not affected:
        return ""
    unsure = named(LineState.UNSURE) if knows_origin else []
    clear = named(LineState.UNAFFECTED)[:1]
    return sentences(
        f"The fault is still on {_names(affected, _MOST_LINES)}." if affected else None,
        f"It may be on {_names(unsure, _MOST_LINES)}." if unsure else None,
        f"The repair is on {_names(fixed, _MOST_LINES)}." if fixed else None,
        f"{clear[0]} does not have the cause." if clear else None,
    )


def _spans(spans: Sequence[Span]) -> str:
    texts = [span.first if span.first == span.last else f"{span.first} to {span.last}" for span in spans]
    more = [f"and {len(texts) - _MOST_NAMES:,} more ranges"] if len(texts) > _MOST_NAMES + 1 else texts[_MOST_NAMES:]
    return ", ".join([*texts[:_MOST_NAMES], *more])


def _names(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    return listing([*names] if len(names) <= most + 1 else [*names[:most], f"{len(names) - most:,} more"])


def _repairs(explanation: Explanation, url: CommitUrl) -> Section | None:
    repairs = explanation.repairs
    if not repairs:
        return None if _is_about_a_fault(explanation) else Section.of("No later repair is traced to this change.")
    count = f"{plural(len(repairs), 'later repair')} {'is' if len(repairs) == 1 else 'are'} traced to this change"
    cut = f". These are the first {_MOST_REPAIRS}, and the JSON has all" if len(repairs) > _MOST_REPAIRS else ""
    return Section.of(f"{count}{cut}:", Bullets([Bullet(_change(repair, url)) for repair in repairs[:_MOST_REPAIRS]]))
