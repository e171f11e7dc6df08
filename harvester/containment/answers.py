"""What containment answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum


class Answer(StrEnum):
    YES = "yes"
    NO = "no"
    UNSURE = "unsure"


class Evidence(StrEnum):
    """The strongest comes first."""

    ANCESTRY = "ancestry"
    TRAILER = "trailer"
    SAME_EDIT = "same edit"
    REQUEST = "request"
    QUOTED = "quoted"
    CODE = "code"
    SAME_TREE = "same tree"
    SUBJECT = "subject"
    PARTLY = "partly"
    REVERTED = "reverted"
    ABSENT = "absent"


_REASONS = {
    Evidence.ANCESTRY: "{} is in its history",
    Evidence.SAME_TREE: "{} squashes a branch that has it",
    Evidence.TRAILER: "{} is a cherry-pick of it",
    Evidence.SAME_EDIT: "{} makes the same edit",
    Evidence.REQUEST: "{} names the same request",
    Evidence.QUOTED: "{} lists it",
    Evidence.CODE: "its code is there since {}",
    Evidence.SUBJECT: "{} has the same subject and files",
    Evidence.PARTLY: "{} brings only a part of it",
    Evidence.REVERTED: "{} reverts it",
    Evidence.ABSENT: "no commit brings it",
}


@dataclass(frozen=True, slots=True)
class Holding:
    """Whether one ref holds one change."""

    answer: Answer
    evidence: Evidence
    commit: str | None = None  # the ref's commit that shows it: the change itself, its copy or its revert
    time: int | None = None  # of that commit, in Unix seconds

    @property
    def reason(self) -> str:
        return _REASONS[self.evidence].format((self.commit or "")[:7])


ABSENT = Holding(Answer.NO, Evidence.ABSENT)

RefSet = int  # has a bit for each of the refs that were asked about, so that a thousand tags cost little more than one


@dataclass(frozen=True, slots=True)
class Holdings:
    """Which refs hold one change."""

    bits: Mapping[str, RefSet]
    findings: Sequence[tuple[RefSet, Holding]]  # no ref is in two of them

    def __getitem__(self, ref: str) -> Holding:
        bit = self.bits[ref]
        return next((holding for refs, holding in self.findings if refs & bit), ABSENT)

    def refs(self, answer: Answer) -> list[str]:
        """The refs that get this answer, in the order in which they were asked about."""
        wanted = self.ref_set(answer)
        return [name for name, bit in self.bits.items() if bit & wanted]

    def ref_set(self, answer: Answer) -> RefSet:
        if answer is Answer.NO:
            return ((1 << len(self.bits)) - 1) & ~self.ref_set(Answer.YES) & ~self.ref_set(Answer.UNSURE)
        return sum(refs for refs, holding in self.findings if holding.answer is answer)
