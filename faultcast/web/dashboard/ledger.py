"""Searching, filtering and paging a ledger, for the page and the API alike."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Self
from urllib.parse import urlencode

from pydantic import BaseModel, BeforeValidator, Field, ValidationError
from pydantic_core import ErrorDetails

from config.periods import day_of
from harvester.origins.records import Evidence
from harvester.records import CountingRuling
from workers.pipeline.ledger_export import EVIDENCE
from workers.store.database import Database
from workers.store.ledger_search import ChangeKind, LedgerFilter, StoredChange, ledger_page

PAGE_SIZE = 50
_FAR_FUTURE = re.compile(r"\+?0*[1-9][0-9]{4,}-[0-9]{2}-[0-9]{2}")
# A browser sends a field that was left empty as an empty string.
_EMPTY_IS_NONE = BeforeValidator(lambda value: None if value == "" else value)
# Its date field takes years of up to six digits, which Python's dates cannot hold.
_FAR_IS_LAST = BeforeValidator(lambda value: date.max if _FAR_FUTURE.fullmatch(str(value)) else value)
_Day = Annotated[date | None, _EMPTY_IS_NONE, _FAR_IS_LAST]
_Name = Annotated[str | None, _EMPTY_IS_NONE]


class LedgerQuery(BaseModel):
    q: str = Field(
        "",
        max_length=200,
        description="Words that must all be in the subject, the paths or the numbers, or begin the hash of one of the "
        "change's commits or of its origin.",
    )
    counted: Annotated[bool | None, _EMPTY_IS_NONE] = None
    ruling: Annotated[CountingRuling | None, _EMPTY_IS_NONE] = None
    since: _Day = None
    until: _Day = Field(None, description="Includes its day.")
    kind: Annotated[ChangeKind | None, _EMPTY_IS_NONE] = Field(
        None, description="Repairs, changes to product code, or the changes that wrote code or repaired it."
    )
    component: _Name = None
    release: _Name = Field(None, description="The changes that this release shipped first.")
    caught_in: _Name = Field(None, description="The repairs to this release's changes that came before it.")
    escaped_from: _Name = Field(None, description="The repairs to this release's changes that came after it.")
    page: int = Field(1, ge=1, le=1_000_000, description=f"Each page holds {PAGE_SIZE} entries, newest first.")

    @classmethod
    def from_form(cls, given: Mapping[str, str]) -> tuple[Self, list[ErrorDetails]]:
        """Return the query without the values that cannot be used, and what is wrong with each of those."""
        try:
            return cls.model_validate(dict(given)), []
        except ValidationError as error:
            wrong = {problem["loc"][0]: problem for problem in error.errors()}
            return cls.model_validate({name: given[name] for name in given if name not in wrong}), [*wrong.values()]

    @property
    def offset(self) -> int:
        return (self.page - 1) * PAGE_SIZE

    @property
    def is_search(self) -> bool:
        return bool(self.model_dump(exclude_defaults=True, exclude={"page"}))

    def find(self, database: Database, project: str, scope: str) -> tuple[list[StoredChange], int]:
        """Return this page's entries, and how many match in all."""
        wanted = LedgerFilter(words=self.q, **self.model_dump(exclude={"q", "page"}))
        with database.read() as connection:
            return ledger_page(connection, project, scope, wanted, offset=self.offset, limit=PAGE_SIZE)

    def at_page(self, page: int) -> str:
        """Return the query string of another page of the same search."""
        return "?" + urlencode(self.model_dump(mode="json", exclude_defaults=True) | {"page": page})


@dataclass(frozen=True)
class OriginInWords:
    commit: str
    change: str  # the key of the change that holds it, or failing that the commit
    subject: str
    day: date
    certainty: str  # `as stated`, `80% likely`
    reason: str


def describe_origin(change: StoredChange) -> OriginInWords | None:
    if change.repair is None or (origin := change.repair.origin) is None:
        return None
    suspect = next((one for one in change.repair.suspects if one.commit == origin.commit), None)
    certainty = EVIDENCE[origin.evidence]
    if suspect and origin.evidence is not Evidence.STATED:
        certainty = f"{min(max(suspect.chance, 0.01), 0.99):.0%} likely"
    subject = (suspect and suspect.subject) or change.details.origin_subject or ""
    reason = " ".join(suspect.reasons[:1]) if suspect else ""
    return OriginInWords(origin.commit, origin.change or origin.commit, subject, day_of(origin.time), certainty, reason)
