"""Labels each merged request that a release line probably needs, once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Protocol

from analytics.backports.worklist import Standing, Worklist
from analytics.writeback.bot import Bot
from analytics.writeback.labels import Labeller


class MergedRequest(Protocol):
    """What is read here of a pull or merge request. Times are Unix seconds."""

    @property
    def number(self) -> int: ...
    @property
    def labels(self) -> Sequence[str]: ...
    @property
    def merged_at(self) -> int | None: ...
    @property
    def updated_at(self) -> int: ...


@dataclass(frozen=True)
class BackportLabel:
    """A line's label, and the requests that have had it."""

    name: str
    since: int | None  # when it was last switched on; None while it is off. No earlier request is labelled
    given: Mapping[int, int] = field(default_factory=dict)  # by number, the request's `updated_at` when that was noted
    given_by_bot: tuple[int, ...] = ()

    def is_on(self, request: MergedRequest) -> bool:
        return self.name.casefold() in map(str.casefold, request.labels)

    def declined(self, requests: Iterable[MergedRequest]) -> set[int]:
        """Return the requests that a person has taken the label off."""
        had_it = (request for request in requests if request.updated_at > self.given.get(request.number, 2**63))
        return {request.number for request in had_it if not self.is_on(request)}


def label_requests(
    bot: Bot,
    scope_key: str,
    worklist: Worklist,
    requests: Sequence[MergedRequest],
    label: BackportLabel,
    remember: Callable[[BackportLabel], None],
) -> None:
    """`remember` is to store its argument at once."""
    # A label that a person gave is noted too, so that it stays off if they take it back.
    seen = {request.number: request.updated_at for request in requests if label.is_on(request)}
    label = replace(label, given={**seen, **label.given})
    remember(label)
    likely = {candidate.request for candidate in worklist.candidates if candidate.standing is Standing.LIKELY}
    labeller = Labeller(bot)
    for request in requests:
        is_new = label.since is not None and (request.merged_at or 0) >= label.since
        if is_new and request.number in likely and request.number not in label.given:
            with bot.attempt(scope_key):
                labeller.define(label.name)
                add = partial(bot.api.add_request_label, request.number, label.name)
                bot.write(scope_key, f'add the label "{label.name}" to request {request.number}', add)
                given = {**label.given, request.number: request.updated_at}
                label = replace(label, given=given, given_by_bot=(*label.given_by_bot, request.number))
                remember(label)
