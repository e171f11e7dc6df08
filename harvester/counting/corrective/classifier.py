"""Decides whether a change repairs a defect, and says why."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from config.rules import Rules

_LIMIT = 1000
_TYPE = re.compile(r"(feat|fix|docs|style|refactor|perf|test|build|ci|chore)(?:\(([^)]*)\))?!?: ", re.IGNORECASE)
_REPAIR = re.compile(r"\b(?:fix(?:e[sd]|ing)?|bugs?|bugfix|crash(?:es)?|leaks?|regression|npe|revert)\b")
_COSMETIC = re.compile(r"\b(?:typos?|spelling|lint|style|docs?|documentation|deps)\b")


class Judgement(NamedTuple):
    corrective: bool
    reason: str


class Classifier:
    def __init__(self, rules: Rules) -> None:
        self._patterns = [(re.compile(pattern), False) for pattern in rules.not_fix_patterns]
        self._patterns += [(re.compile(pattern), True) for pattern in rules.fix_patterns]

    def judge(self, message: str, paths: Sequence[str] = ()) -> Judgement:
        text = message[:_LIMIT]
        for pattern, corrective in self._patterns:
            if pattern.search(text):
                return Judgement(corrective, f'matches the pattern "{pattern.pattern}"')
        subject = text.partition("\n")[0].lower()
        if word := _COSMETIC.search(subject):
            return Judgement(False, f'says "{word[0]}"')
        if kind := _TYPE.match(subject):
            return Judgement(kind[1] == "fix", f'has the type "{kind[1]}"')
        if word := _REPAIR.search(subject):
            return Judgement(True, f'says "{word[0]}"')
        return Judgement(False, "names no repair")
