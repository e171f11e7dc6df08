"""Chooses the tags that are versions of one product."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from config.periods import SECONDS_PER_DAY
from config.versions import Version, parse_version
from harvester.git.tags import TaggedCommit

_LIVE_PRODUCT = 2 * 365 * SECONDS_PER_DAY
_LEAST_BUILD_NUMBER = 100

Versions = list[tuple[TaggedCommit, Version]]


def tagged_versions(tags: Iterable[TaggedCommit]) -> Versions:
    """Return the tags that are releases of any product, oldest first."""
    in_order = sorted(tags, key=lambda tag: (tag.time, len(tag.name), tag.name))
    versions = [(tag, version) for tag in in_order if (version := parse_version(tag.name))]
    return _without_floating(_without_builds(versions))


def main_product_versions(tags: Iterable[TaggedCommit]) -> Versions:
    """Return the versions of the product that has bare tags, or else of the one that is released most often."""
    versions = tagged_versions(tags)
    if not versions:
        return []
    latest, _ = versions[-1]
    live = Counter(version.product for tag, version in versions if tag.time > latest.time - _LIVE_PRODUCT)
    main = min(live, key=lambda product: (bool(product), -live[product], len(product), product))
    # Bare versions from before the repository held several products are the main one's too.
    names = _with_former_names({main, ""}, versions)
    return [(tag, version) for tag, version in versions if version.product in names]


def _without_builds(versions: Versions) -> Versions:
    """`v2234` is a CI's build, and no version, if `v4.1.0` is tagged with it or after it."""
    kept, least_later = [], math.inf
    for tag, version in reversed(versions):
        major, *rest = version.numbers
        if rest != [0] or major < max(_LEAST_BUILD_NUMBER, 10 * least_later):
            kept.append((tag, version))
        if not version.product:
            least_later = min(least_later, major)
    return kept[::-1]


def _without_floating(versions: Versions) -> Versions:
    """A tag such as `v2` or `v2.1` is moved along with the releases if it is on one of them, or later than one."""
    longer: dict[Version, list[TaggedCommit]] = defaultdict(list)
    for tag, version in versions:
        numbers = _written_numbers(tag, version)
        for length in range(1, len(numbers)):
            longer[Version(version.product, numbers[:length])].append(tag)
    return [
        (tag, version)
        for tag, version in versions
        if not any(
            other.commit == tag.commit or other.time < tag.time
            for other in longer.get(Version(version.product, _written_numbers(tag, version)), ())
        )
    ]


def _written_numbers(tag: TaggedCommit, version: Version) -> tuple[int, ...]:
    return version.numbers if re.search(r"\d[._-]\d", tag.name) else version.numbers[:1]


def _with_former_names(names: set[str], versions: Versions) -> set[str]:
    """A product was renamed if its tags end just where another's begin, and the numbers go on rising."""
    last_place = {version.product: place for place, (_, version) in enumerate(versions)}
    while first := next(place for place, (_, version) in enumerate(versions) if version.product in names):
        (_, before), (_, after) = versions[first - 1 : first + 1]
        if last_place[before.product] > first or before.numbers >= after.numbers:
            break
        names = names | {before.product}
    return names
