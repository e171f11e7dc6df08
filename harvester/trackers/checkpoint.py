"""Where a harvest stands, as text for the store."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field

from harvester.trackers.incremental import Position

# Raise this when records gain a field or are read differently, so that the stored ones are read again.
_FORMAT = 2


@dataclass(kw_only=True)
class Checkpoint:
    project: int  # the tracker's id for it
    format: int = _FORMAT
    issues: Position = field(default_factory=Position)
    requests: Position = field(default_factory=Position)
    older_requests: Position = field(default_factory=Position)  # see `Tracker.read_older_requests`
    newest_listed_request: int | None = None  # the last update of a request that came in the list of issues
    oldest_tracking_issue: int | None = None  # none has been updated less recently
    own_authors: list[str] = field(default_factory=list)  # found to have written our tracking issues
    has_custom_types: bool = False  # of issues, where those take a request of their own
    lacks_statuses: bool = False
    census: str = ""  # see `Tracker.has_unlisted_changes`

    def __str__(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    @classmethod
    def parse(cls, text: str | None, project: int) -> "Checkpoint":
        """Start over if the text is unreadable, or of another project or format. That is slow, but never wrong."""
        with suppress(ValueError, LookupError, TypeError):
            data = json.loads(text or "")
            if (data["project"], data["format"]) == (project, _FORMAT):
                positions = {name: Position(**value) for name, value in data.items() if isinstance(value, dict)}
                return cls(**data | positions)
        return cls(project=project)
