"""The one list of trackers, with what the configuration must know of each.

A member's value names its folder in harvester/trackers/ and its reader in faultcast/web/webhooks/.
"""

from enum import StrEnum
from typing import NamedTuple, Self


class Traits(NamedTuple):
    title: str
    secret_prefixes: tuple[str, ...] = ()  # a secret that is pasted in place of a variable's name is refused by these
    has_subgroups: bool = False  # a repository's path may have more than two parts
    has_apps: bool = False
    needs_address: bool = False  # it has no one public site, so no default for `api_url` is safe to send a token to
    aliases: tuple[str, ...] = ()  # further names for it in the configuration, in `init` and in the webhook's address


class TrackerKind(StrEnum):
    GITHUB = "github", Traits("GitHub", ("ghp_", "gho_", "ghu_", "ghs_", "ghr_", "github_pat_"), has_apps=True)
    GITLAB = "gitlab", Traits("GitLab", ("whsec_",), has_subgroups=True)
    GITEA = "gitea", Traits("Gitea", needs_address=True, aliases=("forgejo",))

    traits: Traits

    def __new__(cls, value: str, traits: Traits) -> Self:
        member = str.__new__(cls, value)
        member._value_, member.traits = value, traits
        return member

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        return next((kind for kind in cls if value in kind.traits.aliases), None)

    @classmethod
    def named(cls, name: str) -> Self:
        return {known: kind for kind in cls for known in kind.names}[name]

    @property
    def names(self) -> tuple[str, ...]:
        return (self.value, *self.traits.aliases)

    def admits(self, repository: str) -> bool:
        """Whether a repository can have this path here."""
        return self.traits.has_subgroups or repository.count("/") == 1
