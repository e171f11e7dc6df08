"""The worklist of a release line: its headline, its lists, and the short form that leads the line's report."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from analytics.assessment.percentages import percent
from analytics.backports.worklist import Candidate, Situation, Standing, Worklist
from analytics.report.document import Bullet, Bullets, Code, Facts, Headline, Phrase, Prominence, Section, Text
from analytics.report.text import sentences, shorten
from analytics.report.units import day_name, listing, plural

_SUMMARY_ROWS = 3
_SUMMARY_WIDTH = 66
_LONGEST_SUBJECT = 100
_LONGEST_REASON = 160
_MOST_NAMED = 5  # commits or files in one sentence
_MOST_WARNINGS = 10
_FEW_BACKPORTS = 20
_TELLING_FALL = 0.1  # in a chance


class Group(NamedTuple):
    title: str
    candidates: Sequence[Candidate]
    most_shown: int
    explanation: str = ""


def section(worklist: Worklist) -> Section | None:
    """Return the section for a line's report, or None if there is no line."""
    if worklist.situation is Situation.NO_LINE:
        return None
    listed = [one for group in groups(worklist) for one in group.candidates]
    rows = [
        ("" if place else "Backport", _summary_row(worklist, one)) for place, one in enumerate(listed[:_SUMMARY_ROWS])
    ]
    blocks = [block for group in groups(worklist) for block in (f"{group.title}:", *group_blocks(worklist, group))]
    return Section.of(
        warnings(worklist),
        *blocks,
        the_rest(worklist),
        title="Backports",
        prominence=Prominence.SUPPORT,
        summary=Facts(rows),
        headline=headline(worklist),
    )


def headline(worklist: Worklist) -> Headline:
    line, branch = worklist.line, worklist.branch
    if worklist.situation is Situation.NO_LINE:
        if worklist.notes:
            return Headline(f"{branch} is the branch that backports come from, so it needs none.")
        return Headline(
            "This project has no stable branch, so there is nothing to backport.",
            "If it has one under an unusual name, give that with --ref.",
        )
    if worklist.situation is Situation.UNRELATED:
        return Headline(
            f"{line} has no history in common with {branch}, so what it lacks cannot be told.",
            "If it left another branch, give that with --from.",
        )
    if worklist.situation is Situation.MERGED_UPWARDS:
        return Headline(
            f"{line} is merged upwards into {branch}, so it takes no backports.",
            f"Its repairs are made on it first. What lands only on {branch} is meant for a later release.",
        )
    security, likely, passed_over, doubtful = (len(group.candidates) for group in _all_groups(worklist))
    found = [plural(security, "security repair")] * bool(security) + [plural(likely, "likely backport")] * bool(likely)
    text = f"{line} lacks {listing(found)}." if found else f"{line} lacks no likely backport from {branch}."
    unmended = len(worklist.missing_follow_ups)
    return Headline(
        text,
        sentences(
            f"It has taken {plural(unmended, 'change')} without a later repair." if unmended else None,
            f"It has passed over {plural(passed_over, 'change')} of a kind that it usually takes."
            if passed_over
            else None,
            f"{doubtful:,} {'is' if doubtful == 1 else 'are'} doubtful." if doubtful else None,
        ),
    )


def groups(worklist: Worklist) -> list[Group]:
    return [group for group in _all_groups(worklist) if group.candidates]


def _all_groups(worklist: Worklist) -> list[Group]:
    def standing(wanted: Standing) -> list[Candidate]:
        return [one for one in worklist.candidates if one.standing is wanted and not one.security]

    return [
        Group("Security repairs", [one for one in worklist.candidates if one.security], 15),
        Group("Likely", standing(Standing.LIKELY), 20),
        Group(
            "Passed over",
            standing(Standing.PASSED_OVER),
            10,
            "These were likely when they landed, but the line has since taken later changes. They may be forgotten.",
        ),
        Group("Doubtful", standing(Standing.DOUBTFUL), 10),
    ]


def group_blocks(worklist: Worklist, group: Group) -> list[Text | Bullets]:
    more = len(group.candidates) - group.most_shown
    return [
        group.explanation,
        Bullets([_bullet(worklist, one) for one in group.candidates[: group.most_shown]]),
        f"There {'is' if more == 1 else 'are'} {more:,} more of these, which the JSON lists." if more > 0 else "",
    ]


def warnings(worklist: Worklist) -> Bullets:
    subjects = {one.commit: one.subject for one in worklist.candidates}
    return Bullets(
        [
            Bullet(
                Phrase("The line took ", _commit(worklist, one.commit), " ", shorten(one.subject, _LONGEST_SUBJECT)),
                [
                    Phrase("It lacks ", _commit(worklist, sha), " ", shorten(subjects.get(sha, ""), _LONGEST_SUBJECT))
                    for sha in one.follow_ups[:_MOST_NAMED]
                ],
            )
            for one in worklist.missing_follow_ups[:_MOST_WARNINGS]
        ]
    )


def the_rest(worklist: Worklist) -> str:
    """Count what is not listed, and say what the chances rest on."""
    if worklist.situation is not Situation.PICKING:
        return ""
    unlikely = worklist.left_out + sum(
        one.standing is Standing.UNLIKELY and not one.security for one in worklist.candidates
    )
    own = plural(worklist.learned_from, "backport")
    basis = (
        f"The chances are learned from {own} in this project."
        if worklist.learned_from >= _FEW_BACKPORTS
        else f"The chances rest mostly on other projects' habits, since this one has made {own} lately."
    )
    return sentences(
        f"{plural(unlikely, 'other change')} to product code {_is(unlikely)} unlikely to be taken."
        if unlikely
        else None,
        f"{len(worklist.declined):,} {_is(len(worklist.declined))} declined." if worklist.declined else None,
        basis if worklist.candidates or worklist.left_out else None,
    )


def _bullet(worklist: Worklist, one: Candidate) -> Bullet:
    reasons = [shorten(reason, _LONGEST_REASON) for reason in one.reasons]
    return Bullet(
        Phrase(_commit(worklist, one.commit), f" {percent(one.chance)} ", shorten(one.subject, _LONGEST_SUBJECT)),
        [sentences(*reasons), Phrase.joined(_taking(worklist, one), " ")],
    )


def _taking(worklist: Worklist, one: Candidate) -> Iterator[Text]:
    had_more = one.chance_on_landing is not None and one.chance_on_landing - one.chance >= _TELLING_FALL
    then = f" with a chance of {percent(one.chance_on_landing or 0)}" if had_more else ""
    yield f"It landed on {day_name(one.date)}{then}" + (", and applies cleanly." if one.applies else ".")
    if one.needs:
        yield Phrase("It applies after ", _some([_commit(worklist, sha) for sha in one.needs]), ".")
    elif one.applies is False:
        files = _some([Code(shorten(path, _LONGEST_SUBJECT)) for path in one.conflicts])
        yield Phrase("It conflicts", Phrase(" in ", files) if files else None, ".")
    if one.follow_ups:
        yield Phrase("Follow it with ", _some([_commit(worklist, sha) for sha in one.follow_ups]), ".")


def _summary_row(worklist: Worklist, one: Candidate) -> Phrase:
    # Being passed over leaves a tiny chance, which would read as a mistake without the details.
    mark = "security" if one.security else percent(one.chance) if one.standing is Standing.LIKELY else one.standing
    start = Phrase(_commit(worklist, one.commit), f" {mark}: ")
    return Phrase(start, shorten(one.subject, _SUMMARY_WIDTH - len(str(start))))


def _commit(worklist: Worklist, commit: str) -> Code:
    return Code.commit(commit, worklist.web_url and f"{worklist.web_url}/commit/{commit}")


def _some(items: Sequence[Code]) -> Phrase:
    more = len(items) - _MOST_NAMED
    return Phrase(Phrase.joined(items[:_MOST_NAMED]), f" and {more:,} more" if more > 0 else None)


def _is(count: int) -> str:
    return "is" if count == 1 else "are"
