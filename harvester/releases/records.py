"""Releases and release lines. A change is named by its first commit, as in the ledger. Times are Unix seconds."""

from dataclasses import dataclass

RECENT_RELEASES = 6


@dataclass(frozen=True)
class FeatureRelease:
    name: str
    time: int
    changes: tuple[str, ...]  # those that no earlier release shipped


@dataclass(frozen=True)
class Shipped:
    releases: tuple[FeatureRelease, ...] = ()  # the recent ones, oldest first
    unreleased: tuple[str, ...] = ()  # empty where there are no releases
    latest_patch: str | None = None  # the last patch release that was cut from the branch since then
    in_patches: tuple[str, ...] = ()  # those of `unreleased` that a patch release holds
    notes: tuple[str, ...] = ()  # caveats that must reach the reader


NO_RELEASES = Shipped()


@dataclass(frozen=True)
class EarlierLine:
    """An earlier release line, by the times of its first change and of its faults."""

    start: int
    faults: tuple[int, ...]
