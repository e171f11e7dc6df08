"""Weighs the wording of a message that declares no type."""

import re
from itertools import repeat
from typing import NamedTuple

from harvester.counting.corrective.cues import BODY_WEIGHTS, SUBJECT_WEIGHTS, find_cues
from harvester.counting.corrective.model import body_scale, load_weights, subject_stems
from harvester.counting.corrective.words import Message, split_words

# All in log-odds. A message is a repair when its evidence passes the threshold.
_THRESHOLD = 0.9
_BLAME_WEIGHT = 2.0
# A subject this far from the threshold is seldom overturned by its body, which is then left unread.
_DECISIVE = 2.5
_WORTH_QUOTING = 0.3
# The learned weights come from other projects' habits, so they are trusted less than the vocabulary.
_LEARNED_TRUST = 0.7

# "Correct the offset" is a repair, whereas "use the correct offset" only hints at one.
_REPAIR_VERBS = frozenset({"correct", "cure", "cured", "cures"})
_CLAUSE_BREAK = re.compile(r"[,;.] | and | [&+] ")


class Judgement(NamedTuple):
    corrective: bool
    reason: str


def subject_cues(subject: str) -> dict[str, str]:
    """The subject's cues, of which a cosmetic one stays only if it is all that was fixed."""
    cues = find_cues(subject, split_words(subject))
    if "cosmetic" in cues and ("failure" in cues or any(map(_is_real_fix, _CLAUSE_BREAK.split(subject)))):
        del cues["cosmetic"]
    return cues


def _is_real_fix(clause: str) -> bool:
    words = split_words(clause)
    cues = find_cues(clause, words)
    return "fix" in cues and "cosmetic" not in cues and len(words) > 2


def weigh(message: Message) -> Judgement:
    cues = subject_cues(message.subject)
    if "cosmetic" in cues:
        return cosmetic(cues["cosmetic"])
    weights = load_weights()
    stems = subject_stems(message.subject)
    opening = next(iter(stems), "")
    if stems.get(opening) in _REPAIR_VERBS:
        cues.setdefault("fix", stems[opening])
    learned = weights.opening.get(opening, 0.0) + sum(map(weights.subject.get, stems, repeat(0.0)))
    odds = sum(map(SUBJECT_WEIGHTS.__getitem__, cues)) + _LEARNED_TRUST * learned - _THRESHOLD
    odds += _BLAME_WEIGHT * message.blames_commit

    body_cues = {}
    if message.body and abs(odds) < _DECISIVE:
        words = split_words(message.body)
        distinct = set(words)
        body_cues = find_cues(message.body, words)
        learned = body_scale(len(distinct)) * sum(map(weights.body.get, distinct, repeat(0.0)))
        odds += sum(map(BODY_WEIGHTS.__getitem__, body_cues)) + _LEARNED_TRUST * learned

    if odds > 0:
        return Judgement(True, _why_repair(message, cues, body_cues, stems))
    if other := cues.get("tidying") or cues.get("feature"):
        return Judgement(False, f'describes other work: "{other}"')
    if weights.opening.get(opening, 0.0) + weights.subject.get(opening, 0.0) < -2 * _WORTH_QUOTING:
        return Judgement(False, f'describes other work: "{stems[opening]}"')
    return Judgement(False, "does not describe a repair")


def cosmetic(phrase: str) -> Judgement:
    return Judgement(False, f'is about wording, style or documentation: "{phrase}"')


def _why_repair(message: Message, cues: dict[str, str], body_cues: dict[str, str], stems: dict[str, str]) -> str:
    evidence = [(SUBJECT_WEIGHTS[kind], phrase) for kind, phrase in cues.items()]
    evidence += [(BODY_WEIGHTS[kind], phrase) for kind, phrase in body_cues.items()]
    if message.blames_commit and "fix" not in cues:
        return 'names the commit at fault in a "Fixes:" line'
    if quoted := _quote_strongest(evidence):
        return f"says {quoted}"
    weights = load_weights()
    quoted = _quote_strongest([(weights.subject.get(stem, 0.0), word) for stem, word in stems.items()])
    return f"is worded like a repair: {quoted}" if quoted else "is worded like a repair"


def _quote_strongest(evidence: list[tuple[float, str]]) -> str:
    phrases = dict.fromkeys(phrase for weight, phrase in sorted(evidence, reverse=True) if weight >= _WORTH_QUOTING)
    return " and ".join(f'"{phrase}"' for phrase in list(phrases)[:2])
