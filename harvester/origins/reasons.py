"""Puts the clues against a suspect into sentences that the reader can check."""

from collections.abc import Mapping

from harvester.origins.clues import Clue, Clues

Wording = Mapping[str, str]  # a sentence for each kind of clue, the most telling first

REPAIR_WORDING: Wording = {
    Clue.TOKENS: "It wrote {code} at {path}:{line}, which the repair changes.",
    Clue.RESTORED: "It removed a use of {code} from {path}, and the repair adds one.",
    Clue.CARRIED: "It moved or reformatted code in {path} that the repair changes.",
    Clue.OTHER_TOKENS: "It changed the line at {path}:{line}, though not the part that the repair changes.",
    Clue.CHANGED: "It last changed {path}:{line}, which the repair changes.",
    Clue.MOVED: "It wrote the code at {path}:{line}, which the repair moves or reformats.",
    Clue.EARLIER_FORM: "It wrote an earlier form of the line at {path}:{line}.",
    Clue.RELATED: "It wrote {path}:{line}, which is close to the repair and also uses {code}.",
    Clue.DELETED: "It deleted code next to {path}:{line}, where the repair is.",
    Clue.ABOVE: "It wrote {path}:{line}, just above the repair.",
    Clue.BELOW: "It wrote {path}:{line}, just below the repair.",
    Clue.GUARDED: "It added a use of {code} to {path}, and the repair's new code uses that too.",
    Clue.FUNCTION: "It changed {code} in {path}, as the repair does.",
    Clue.DROPPED: "It added a use of {code} to {path}, and the repair removes one.",
    Clue.KEPT: "It added a use of {code} to {path}, which is also in the lines that the repair changes.",
    Clue.NEAR: "It wrote {path}:{line}, close to the repair.",
    Clue.CARRIED_NEAR: "It moved or reformatted code in {path} that is close to the repair.",
    Clue.FILE: "It is one of the last changes to {path} before the repair.",
}
LINE_WORDING: Wording = {
    Clue.TOKENS: "It wrote code that is in this line.",
    Clue.CARRIED: "It moved or reformatted this line.",
    Clue.OTHER_TOKENS: "It changed this line.",
    Clue.CHANGED: "It last changed this line.",
    Clue.MOVED: "It wrote this line.",
    Clue.EARLIER_FORM: "It wrote an earlier form of this line.",
    Clue.RELATED: "It wrote {path}:{line}, which is close to this line and also uses {code}.",
    Clue.DELETED: "It deleted code next to {path}:{line}.",
    Clue.ABOVE: "It wrote {path}:{line}, the nearest code above this line.",
    Clue.BELOW: "It wrote {path}:{line}, the nearest code below this line.",
    Clue.FUNCTION: "It changed {code}, which holds this line.",
    Clue.DROPPED: "It added a use of {code} to {path}, and this line has one.",
    Clue.NEAR: "It wrote {path}:{line}, close to this line.",
    Clue.CARRIED_NEAR: "It moved or reformatted code close to this line.",
    Clue.FILE: "It is one of the last changes to {path}.",
}
_MOST_REASONS = 2
_LONGEST_NAME = 60
# After any other reason, these would say the same again, or next to nothing.
_ONLY_FIRST = {
    *(Clue.OTHER_TOKENS, Clue.CHANGED, Clue.EARLIER_FORM, Clue.DROPPED, Clue.KEPT),
    *(Clue.NEAR, Clue.CARRIED_NEAR, Clue.FILE),
}
_ALIKE = {(Clue.ABOVE, Clue.BELOW), *((Clue.RELATED, kind) for kind in (Clue.ABOVE, Clue.BELOW, Clue.GUARDED))}


def reasons_against(commit: str, clues: Clues, wording: Wording) -> tuple[str, ...]:
    """Return the one or two most telling clues against a commit, as sentences."""
    first, *others = filter(clues.against[commit].__contains__, wording)
    kinds = [first, *(kind for kind in others if kind not in _ONLY_FIRST and (first, kind) not in _ALIKE)]
    reasons = []
    for kind in kinds[:_MOST_REASONS]:
        path, line, name = clues.sightings[commit, kind]
        code = f"`{name[:_LONGEST_NAME].decode()}`" if name else "the code"
        reasons.append(wording[kind].format(code=code, path=path, line=line))
    return tuple(reasons)
