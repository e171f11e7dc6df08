"""The records that trackers send in the same shape, under keys of their own."""

from dataclasses import dataclass
from typing import Any

from config.markers import Comment, MarkedIssue
from harvester.trackers import fields
from harvester.trackers.fields import Json, inner, optional_seconds, text
from harvester.trackers.records import Issue, Milestone, Resolution


@dataclass(frozen=True, kw_only=True)
class Parser:
    number: str  # of an issue
    body: str
    url: str
    comment_count: str
    login: tuple[str, str]  # the key of the author, and that of the name within it
    milestone_id: str
    due: str

    def author(self, item: Json) -> str:
        return text(inner(item, *self.login))

    def milestone(self, item: Json) -> Milestone:
        return Milestone(
            id=int(item[self.milestone_id]),
            title=text(item["title"]),
            is_open=item.get("state") != "closed",
            due=fields.due_date(item.get(self.due)),
            description=text(item.get("description")),
            url=text(item.get(self.url)),
            group_id=item.get("group_id"),
        )

    def issue(self, item: Json, resolution: Resolution, **details: Any) -> Issue:
        """`resolution` counts only if it is closed. `details` are the fields that each tracker tells in its own way."""
        is_closed, confidential = item.get("state") == "closed", bool(item.get("confidential"))
        return Issue(
            number=int(item[self.number]),
            title="" if confidential else text(item.get("title")),
            opened_at=fields.first_time(item, "created_at", "closed_at", "updated_at"),
            updated_at=fields.updated_at(item),
            closed_at=optional_seconds(item.get("closed_at")) or fields.updated_at(item) if is_closed else None,
            resolution=resolution if is_closed else None,
            labels=fields.labels(item),
            milestone=inner(item, "milestone", self.milestone_id),
            confidential=confidential,
            **details,
        )

    def marked_issue(self, item: Json, scope_key: str) -> MarkedIssue:
        return MarkedIssue(
            number=int(item[self.number]),
            scope_key=scope_key,
            has_milestone=bool(item.get("milestone")),
            title=text(item.get("title")),
            author=self.author(item),
            is_open=item.get("state") != "closed",
            labels=fields.labels(item),
            comments=item.get(self.comment_count),
            revision=text(item.get("updated_at")),
            url=text(item.get(self.url)),
        )

    def comment(self, item: Json) -> Comment:
        return Comment(id=int(item["id"]), author=self.author(item), text=text(item.get("body")))
