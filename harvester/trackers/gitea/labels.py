"""A repository's labels. Gitea knows them by id, makes none on first use, and lets two have the same name."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

from harvester.trackers import fields
from harvester.trackers.client import Client
from harvester.trackers.errors import Rejected
from harvester.trackers.fields import Json


class Label(NamedTuple):
    id: int
    name: str

    @classmethod
    def of(cls, item: Json) -> "Label":
        return cls(int(item["id"]), fields.name(item))


def ids_named(labels: Iterable[Label], name: str) -> list[int]:
    return sorted(label.id for label in labels if label.name.casefold() == name.casefold())


class Labels:
    def __init__(self, client: Client, repository: Callable[[], str]) -> None:
        self._client = client
        self._repository = repository
        self._known: list[Label] | None = None

    def usable(self) -> list[Label]:
        """List the repository's labels, and its organisation's if the token may see them."""
        if self._known is None:
            labels = list(self._client.items(self._path, {}, Label.of))
            with suppress(Rejected):  # the owner is a person, or the token lacks read:organization
                labels += self._client.items(f"/orgs/{self._repository().partition('/')[0]}/labels", {}, Label.of)
            self._known = labels
        return self._known

    def ensure(self, name: str, colour: str = "#8c959f", description: str = "") -> int:
        """Return the id of the earliest label of this name, which is made if there is none."""
        if found := ids_named(self.usable(), name):
            return found[0]
        self._known = None  # first, since the label may be made and the answer lost
        body = {"name": name, "color": colour, "description": description}
        made = self._client.submit("POST", self._path, body, Label.of)
        # Another run may have made one at the same time. Both go on with the earlier.
        earliest = min([made.id, *ids_named(self.usable(), name)])
        if earliest != made.id:
            self._client.write("DELETE", f"{self._path}/{made.id}")
        return earliest

    @property
    def _path(self) -> str:
        return f"/repos/{self._repository()}/labels"
