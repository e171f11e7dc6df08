"""Searching, filtering and paging a ledger, for the page and the API alike."""

from datetime import date
from typing import Annotated
from urllib.parse import urlencode

from pydantic import BaseModel, BeforeValidator, Field

from harvester.origins.records import Origin
from harvester.records import CountingRuling, LedgerEntry
from workers.store import views
from workers.store.database import Database

PAGE_SIZE = 50
# A browser sends a field that was left empty as an empty string.
_EMPTY_IS_NONE = BeforeValidator(lambda value: None if value == "" else value)


class LedgerQuery(BaseModel):
    q: str = Field("", max_length=200, description="Words that must all be in the subject, paths, hash or numbers.")
    counted: Annotated[bool | None, _EMPTY_IS_NONE] = None
    ruling: Annotated[CountingRuling | None, _EMPTY_IS_NONE] = None
    since: Annotated[date | None, _EMPTY_IS_NONE] = None
    until: Annotated[date | None, _EMPTY_IS_NONE] = Field(None, description="Includes its day.")
    page: int = Field(1, ge=1, le=1_000_000, description=f"Each page holds {PAGE_SIZE} entries, newest first.")

    @property
    def offset(self) -> int:
        return (self.page - 1) * PAGE_SIZE

    @property
    def is_search(self) -> bool:
        return bool(self.model_dump(exclude_defaults=True, exclude={"page"}))

    def find(self, database: Database, project: str, scope: str) -> tuple[list[LedgerEntry], dict[str, Origin], int]:
        """This page's entries, their origins, and how many match in all."""
        wanted = views.LedgerFilter(words=self.q, **self.model_dump(exclude={"q", "page"}))
        with database.read() as connection:
            entries, total = views.ledger_page(connection, project, scope, wanted, offset=self.offset, limit=PAGE_SIZE)
            return entries, views.origins_of(connection, project, scope, entries), total

    def at_page(self, page: int) -> str:
        """The query string of another page of the same search."""
        return "?" + urlencode(self.model_dump(mode="json", exclude_defaults=True) | {"page": page})
