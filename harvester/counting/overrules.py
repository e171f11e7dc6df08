"""A person's last word on what counts."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from config.rules import Rules
from harvester.counting.labels import has_label

_HASH = re.compile(r"[0-9a-f]{7,64}")


class Overrule(NamedTuple):
    counted: bool
    reason: str


class Overrules:
    def __init__(self, rules: Rules) -> None:
        self._labels = ((rules.ignore_label, False), (rules.count_label, True))
        self._names = {name.lower(): True for name in rules.count} | {name.lower(): False for name in rules.ignore}
        self._hash_lengths = {len(name) for name in self._names if _HASH.fullmatch(name)}

    def by_configuration(self, names: Iterable[str], commits: Sequence[str] = ()) -> Overrule | None:
        if not self._names:
            return None
        for name in (*(sha[:length] for sha in commits for length in self._hash_lengths), *names):
            if (counted := self._names.get(name.lower())) is not None:
                return Overrule(counted, f"the configuration says to {'count' if counted else 'ignore'} {name}")
        return None

    def by_label(self, name: str, labels: Sequence[str]) -> Overrule | None:
        for label, counted in self._labels:
            if has_label(labels, label):
                return Overrule(counted, f'{name} is labelled "{label}"')
        return None
