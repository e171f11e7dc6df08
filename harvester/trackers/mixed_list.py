"""Harvests a tracker whose list of issues holds its pull requests too, as GitHub's and Gitea's do."""

from abc import abstractmethod
from collections.abc import Iterator

from harvester.trackers import fields
from harvester.trackers.checkpoint import Checkpoint
from harvester.trackers.closing import closed_by_request
from harvester.trackers.errors import NotFound
from harvester.trackers.fields import Json, inner, optional_seconds, text
from harvester.trackers.incremental import IncrementalReader, ListEndpoint, Position
from harvester.trackers.records import Issue, Page, PullRequest
from harvester.trackers.reply import Query
from harvester.trackers.tracker import Items, Tracker

# The list of issues has every request but for its branch and merge commit. A full read fetches those for the newest
# requests only, or it would read half of the project twice.
_REQUEST_PAGES = 5


def is_request(item: Json) -> bool:
    return item.get("pull_request") is not None


class MixedListTracker(Tracker):
    @abstractmethod
    def _issue(self, item: Json) -> Issue: ...

    @abstractmethod
    def _newest_requests_first(self) -> Query:
        """Return the query for pull requests in every state, most recently updated first."""

    def read_older_requests(self, checkpoint: str | None) -> Iterator[Page]:
        state = Checkpoint.parse(checkpoint, self.info().id)
        if state.older_requests.floor is None:
            for items in self._read_pulls(state.older_requests, None):
                yield Page(requests=tuple(items), checkpoint=str(state))

    def _read_issues(self, state: Checkpoint) -> Iterator[Items]:
        def read(item: Json) -> Issue | PullRequest:
            if not is_request(item):
                return self._flag_tracking(self._issue(item), item, state)
            request = self._request(item)
            state.newest_listed_request = max(state.newest_listed_request or 0, request.updated_at)
            return request

        return IncrementalReader(self._client, self.issue_api.endpoint(), state.issues, read).changes()

    def _read_requests(self, state: Checkpoint) -> Iterator[Items]:
        listed, position = state.newest_listed_request, state.requests
        if listed and position.floor and listed < position.floor and not position.following:
            return
        # Where the list of issues showed no request, this list is the only source and is read whole.
        yield from self._read_pulls(position, _REQUEST_PAGES if listed else None)

    def _read_pulls(self, position: Position, pages: int | None) -> Iterator[list[PullRequest]]:
        path = f"{self.issue_api.root}/pulls"
        endpoint = ListEndpoint(path=path, query=self._newest_requests_first(), first_pages=pages)
        try:
            yield from IncrementalReader(self._client, endpoint, position, self._request).changes()
        except NotFound:
            # So answers a repository with pull requests turned off. Partway, an end would pass for a whole list.
            if position.following:
                raise

    def _request(self, item: Json) -> PullRequest:
        """Read an item of the list of pull requests, or of that of issues, which has no branch and no commit."""
        merged_at = optional_seconds(item.get("merged_at") or inner(item, "pull_request", "merged_at"))
        # Before a merge, GitHub names a trial merge here. Its API versions from 2026-03-10 lack the field.
        commit = item.get("merge_commit_sha") if merged_at else None
        title = text(item.get("title"))
        return PullRequest(
            number=int(item["number"]),
            title=title,
            opened_at=optional_seconds(item.get("created_at")) or 0,
            updated_at=fields.updated_at(item),
            merged_at=merged_at,
            target_branch=inner(item, "base", "ref"),
            commits=(commit,) if commit else (),
            closes=closed_by_request(title, item.get("body") or "", self._project.tracker, self.info().repository),
            labels=fields.labels(item),
            milestone=inner(item, "milestone", self.issue_api.parser.milestone_id),
        )
