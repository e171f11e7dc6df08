"""Puts the clues against a suspect into sentences that the reader can check."""

from collections.abc import Mapping

from harvester.origins.clues import Clues

# By kind of clue, the most telling first. "With a name" is used where the clue has one.
REPAIR_WORDING = {
    "tokens with a name": "It wrote `{name}` at {place}, which the repair changes.",
    "tokens": "It wrote the code at {place} that the repair changes.",
    "restored": "It removed code from {path} that the repair puts back.",
    "name restored": "It removed a use of `{name}` from {path}, and the repair adds one.",
    "carried": "It moved or reformatted code in {path} that the repair changes.",
    "other tokens": "It changed the line at {place}, though not the part that the repair changes.",
    "changed": "It wrote {lines} that the repair changes, as at {place}.",
    "moved": "It wrote the code at {place} that the repair moves or indents.",
    "guarded": "It wrote the use of `{name}` at {place}, next to where the repair works on `{name}`.",
    "above": "It wrote {place}, just above the code that the repair adds.",
    "below": "It wrote {place}, just below the code that the repair adds.",
    "earlier form": "It wrote an earlier form of the line at {place}.",
    "name dropped": "It added a use of `{name}` to {path}, and the repair removes one.",
    "function": "It changed `{name}` in {path}, which the repair also changes.",
    "name used": "It added a use of `{name}` to {path}, and so does the repair.",
    "near": "It wrote {place}, close to the repair.",
    "file": "It is one of the last changes to {path} before the repair.",
}
LINE_WORDING = {
    "tokens": "It wrote code that is in this line.",
    "carried": "It moved or reformatted this line.",
    "other tokens": "It changed this line.",
    "changed": "It last changed this line.",
    "guarded": "It wrote the use of `{name}` at {place}, and this line uses it too.",
    "above": "It wrote {place}, the nearest code above this line.",
    "below": "It wrote {place}, the nearest code below this line.",
    "earlier form": "It wrote an earlier form of this line.",
    "name dropped": "It added a use of `{name}` to {path}, and this line has one.",
    "function": "It changed `{name}`, the function that holds this line.",
    "near": "It wrote {place}, close to this line.",
    "file": "It is one of the last changes to {path}.",
}
_MOST_REASONS = 2
# Of each group, only the first that applies is said.
_SAME_POINT = {
    **dict.fromkeys(
        ("tokens with a name", "tokens", "other tokens", "changed", "earlier form", "name dropped"), "line"
    ),
    **dict.fromkeys(("restored", "name restored"), "restored"),
    **dict.fromkeys(("guarded", "above", "below", "near", "name used"), "near"),
}
_ONLY_ALONE = ("near", "file", "name used")


def reasons_against(commit: str, clues: Clues, wording: Mapping[str, str]) -> tuple[str, ...]:
    """Return the one or two most telling clues against a commit, as sentences."""
    reasons: dict[str, str] = {}
    for key, sentence in wording.items():
        kind = key.removesuffix(" with a name")
        seen = clues.sightings.get((kind, commit))
        if not seen or (kind != key and not seen.name) or (reasons and kind in _ONLY_ALONE):
            continue
        if (point := _SAME_POINT.get(key, key)) not in reasons:
            count = clues.changed_lines[commit]
            lines = "a line" if count == 1 else f"{count:,} lines"
            reasons[point] = sentence.format(
                name=seen.name, path=seen.path, place=f"{seen.path}:{seen.line}", lines=lines
            )
            if len(reasons) == _MOST_REASONS:
                break
    return tuple(reasons.values())
