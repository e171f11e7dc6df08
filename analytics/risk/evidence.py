"""What is known of a change on the day that it lands. Who wrote it is never among this."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analytics.forecasting.counts.steps import Floats
from config.periods import SECONDS_PER_DAY

YEAR = 365  # days
_MOST_LINES = 2000  # a larger change is mostly imported or generated
_SIZE_EXPONENT = 0.6  # how repairs grow with lines
_RECORD_HALF_LIFE = 4 * YEAR
_PRIOR_REPAIRS = 5  # so many expected repairs earn a file's own record half the say
_HOUSEKEEPING = re.compile(
    r"\b(?:docs?|document\w*|typos?|chore|comments?|remov\w+|delet\w+|mov(?:e|ed|ing)|renam\w+|lint\w*|style|format\w*"
    r"|annotations?|typing|types|tests?|deprecat\w+|clean\w*|unused|warnings?|bump\w*)\b"
)

Places = NDArray[np.intp]


@dataclass(slots=True, kw_only=True)
class LandedChange:
    """A change to product code, as the ledger and the tracing know it."""

    commit: str
    time: int
    subject: str
    paths: Sequence[str]
    lines: Mapping[str, int] = field(default_factory=dict)  # that it wrote, by path
    replaced: int = 0  # lines that it changed or deleted
    new_names: int = 0
    conditions: int = 0
    has_tests: bool = False
    main_path: str = ""  # the file to read first
    functions: Sequence[str] = ()  # where it wrote most in that file
    is_repair: bool = False
    origin: str | None = None  # the change that it repairs


class ChangeHistory:
    """A branch's changes, oldest first. Each array has a value for each change."""

    def __init__(self, changes: Sequence[LandedChange], renamed: Mapping[str, str]) -> None:
        """`renamed` leads from a file's old path to its present one, so that the file keeps its record."""
        self.changes, self.renamed = changes, renamed
        self.days = self.column(lambda change: change.time) / SECONDS_PER_DAY
        self.lines = self.column(lambda change: sum(change.lines.values()))
        self.is_repair = self.column(lambda change: change.is_repair)
        places: dict[str | None, int] = {change.commit: place for place, change in enumerate(changes)}
        self.origins: Places = np.array([places.get(change.origin, -1) for change in changes], dtype=np.intp)

    def column(self, value_of: Callable[[LandedChange], float]) -> Floats:
        return np.fromiter(map(value_of, self.changes), float, len(self.changes))

    @cached_property
    def mends_young_code(self) -> NDArray[np.bool_]:
        return (self.origins >= 0) & (self.days - self.days[self.origins] <= YEAR)

    @cached_property
    def first_repaired(self) -> Floats:
        """The day of each change's first repair, or infinity if it had none in its first year."""
        days = np.full(len(self.changes), np.inf)
        np.minimum.at(days, self.origins[self.mends_young_code], self.days[self.mends_young_code])
        return days


def gather_evidence(history: ChangeHistory) -> dict[str, Floats]:
    """Return all that the model sees of each change, under the names of its weights."""
    return {
        "log_lines": _log(history.lines),
        "log_lines_replaced": _log(history.column(lambda change: change.replaced)),
        "log_new_names": _log(history.column(lambda change: change.new_names)),
        "log_conditions": _log(history.column(lambda change: change.conditions)),
        "log_files": _log(history.column(lambda change: len(change.lines))),
        "log_repair_rate_of_files": np.log(_FileRecords(history).relative_repair_rate()),
        "is_repair": history.is_repair,
        "changes_tests": history.column(lambda change: change.has_tests),
        "subject_says_housekeeping": history.column(lambda change: bool(_HOUSEKEEPING.search(change.subject.lower()))),
    }


def _log(counts: Floats) -> Floats:
    return np.log1p(np.minimum(counts, _MOST_LINES))


class _FileRecords:
    """The past of the files that each change wrote in. Each array has a value for each file of each change."""

    def __init__(self, history: ChangeHistory) -> None:
        self._history = history
        written = [change.lines or dict.fromkeys(change.paths, 1) for change in history.changes]
        self._paths = [path for lines in written for path in lines]
        self._change = np.repeat(np.arange(len(written)), [len(lines) for lines in written])
        roots = np.sqrt([count for lines in written for count in lines.values()])
        self._share = roots / np.bincount(self._change, roots)[self._change]
        # Counting later events for more is the same as letting earlier ones fade.
        self._growth = np.exp2((history.days - history.days[0]) / _RECORD_HALF_LIFE)[self._change]

    def relative_repair_rate(self) -> Floats:
        """Return how often new code in each change's files had needed repair, where 1 is the project's usual.

        A file's rate is drawn towards its folder's, that towards its file type's, and that towards the project's.
        """
        history, renamed = self._history, self._history.renamed
        repairs = self._share * history.mends_young_code[self._change]
        exposure = self._share * np.minimum(history.lines, _MOST_LINES)[self._change] ** _SIZE_EXPONENT
        seen, exposed = self._earlier_sums(lambda path: "", repairs, exposure)
        rate = usual = (seen + 1) / (exposed + 30)
        for group_of in (_file_type, _folder_and_type, lambda path: renamed.get(path, path)):
            seen, exposed = self._earlier_sums(group_of, repairs, exposure)
            rate = rate * (seen + _PRIOR_REPAIRS) / (exposed * rate + _PRIOR_REPAIRS)
        return np.bincount(self._change, self._share * rate / usual).astype(float)

    def _earlier_sums(self, group_of: Callable[[str], str], *values: Floats) -> list[Floats]:
        """Sum each array, faded, over the same group of files in earlier changes."""
        numbers: dict[str, int] = {}
        by_path = {path: numbers.setdefault(group_of(path), len(numbers)) for path in dict.fromkeys(self._paths)}
        group_starts = np.array([by_path[path] for path in self._paths]) * len(self._history.changes)
        keys = group_starts + self._change
        order = np.argsort(keys, kind="stable")
        first, own = np.searchsorted(keys[order], [group_starts, keys])
        totals = (np.concatenate([[0], np.cumsum((value * self._growth)[order])]) for value in values)
        return [(total[own] - total[first]) / self._growth for total in totals]


def _file_type(path: str) -> str:
    return path.rpartition("/")[2].rpartition(".")[2]


def _folder_and_type(path: str) -> str:
    return f"{path.rpartition('/')[0]}/*.{_file_type(path)}"
