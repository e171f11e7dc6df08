"""Where in the code the faults are."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from analytics.assessment.report import Component, Hotspot
from analytics.assessment.results import Forecast
from analytics.assessment.series import Series
from analytics.assessment.verdict import judge
from analytics.forecasting.counts.forecast import forecast
from config.periods import Period, day_of, midnight
from harvester.counting.bumps import holds_version
from harvester.records import LedgerEntry, SourceTree
from workers.pipeline.component_finder import LEFTOVERS, ComponentFinder, tooling_test
from workers.pipeline.period_counts import recount_by_group

_HOTSPOT_PERIODS = {Period.MONTH: 6, Period.WEEK: 26, Period.DAY: 183}
_HOTSPOTS = 10
_SWEEPING = 30  # a change to more files than this points at none of them


def split_into_components(
    faults: Sequence[LedgerEntry],
    series: Series,
    configured: Mapping[str, Sequence[str]],
    tree: SourceTree,
    whole: Forecast | None,
) -> tuple[Component, ...]:
    """Largest first. Counts, shares and median forecasts add up to those of the whole."""
    if not any(fault.paths for fault in faults):
        return ()
    finder = ComponentFinder(faults, configured, tree)
    homes = [finder.name_of(fault.paths) for fault in faults]
    sizes = Counter(dict.fromkeys(configured, 0))
    sizes.update(homes)
    surviving = {path for fault in faults for path in fault.paths}.difference(tree.deleted)
    deleted = {home for home, fault in zip(homes, faults, strict=True) if fault.paths}
    deleted.difference_update(finder.name_of([path]) for path in surviving)
    names = sorted(sizes, key=lambda name: (LEFTOVERS.get(name, 0), -sizes[name], name))
    by_name = recount_by_group(series, [fault.time for fault in faults], pd.Categorical(homes, names))
    components = []
    for name, counted in by_name.items():
        own, exists = _from_first_fault(counted), name not in deleted
        components.append(
            Component(
                name=name,
                faults=sizes[name],
                share=sizes[name] / len(faults),
                verdict=judge(own).verdict if exists else None,
                forecast=forecast(own if own.whole else counted, whole.horizon) if whole and exists else None,
                path=finder.folders.get(name),
            )
        )
    return _reconcile(components, whole.median) if whole else tuple(components)


def find_hotspots(
    faults: Sequence[LedgerEntry], series: Series, tree: SourceTree
) -> tuple[tuple[Hotspot, ...], str | None]:
    """The files that most faults touched in the half year up to the latest fault, and the period it began with."""
    if not faults or series.period is None or series.first is None:
        return (), None
    period = series.period
    first = max(period.number(day_of(faults[-1].time)) - _HOTSPOT_PERIODS[period] + 1, series.first)
    start = midnight(period.first_day(first))
    recent = (fault for fault in faults if fault.time >= start and len(fault.paths) <= _SWEEPING)
    present = ({tree.moved.get(path, path) for path in fault.paths if path not in tree.deleted} for fault in recent)
    touched = Counter(path for paths in present for path in paths)
    is_tooling = tooling_test(faults)
    touched = Counter({path: count for path, count in touched.items() if not (is_tooling(path) or holds_version(path))})
    ranked = sorted(touched.items(), key=lambda item: (-item[1], item[0]))[:_HOTSPOTS]
    hotspots = tuple(Hotspot(path, count) for path, count in ranked if count > 1)
    return hotspots, period.label(first) if hotspots else None


def _from_first_fault(series: Series) -> Series:
    """The months before a component existed are not months without faults."""
    start = next((index for index, count in enumerate(series.counts) if count.faults), 0)
    return replace(series, counts=series.counts[start:], first=(series.first or 0) + start)


def _reconcile(components: Sequence[Component], total: int) -> tuple[Component, ...]:
    """Share the whole's median out in proportion to the parts' own, by largest remainder."""
    forecasts = {component.name: component.forecast for component in components if component.forecast}
    weights = {name: own.median + (own.high - own.low) / 100 for name, own in forecasts.items()}  # 0 still gets a share
    if not any(weights.values()):
        weights = {component.name: component.faults + 1.0 for component in components if component.forecast}
    quotas = {name: total * weight / sum(weights.values()) for name, weight in weights.items()}
    medians = {name: int(quota) for name, quota in quotas.items()}
    for name in sorted(quotas, key=lambda name: medians[name] - quotas[name])[: total - sum(medians.values())]:
        medians[name] += 1
    shared = {
        name: replace(own, low=min(own.low, medians[name]), median=medians[name], high=max(own.high, medians[name]))
        for name, own in forecasts.items()
    }
    return tuple(replace(component, forecast=shared.get(component.name)) for component in components)
