"""Estimates from test runs, as documents."""

from analytics.assessment.percentages import stated_percent
from analytics.models.campaign.nelson import Nelson
from analytics.models.campaign.non_monotone import NonMonotoneFit
from analytics.models.campaign.wald import WaldTest
from analytics.report.document import Column, Document, Figure, Headline, Section, Status, Table
from analytics.report.estimates.numbers import nines, nines_with_range
from analytics.report.units import plural, precise


def lay_out_nelson(result: Nelson) -> Document:
    estimate, spread = nines_with_range(result.estimate, result.low, result.high)
    rows = [
        (f"{place}", stated_percent(region.weight), f"{region.failures:,}", f"{region.runs:,}")
        for place, region in enumerate(result.regions, 1)
    ]
    failures, runs = sum(region.failures for region in result.regions), sum(region.runs for region in result.regions)
    share = estimate if failures else f"at least {nines(result.low, result.high - result.low)}"
    figures = [Figure("Reliability", estimate, spread)]
    if every := result.all_succeed:
        label = f"{plural(sum(profile.runs for profile in result.profiles), 'run')} with no failure"
        figures.append(Figure(label, *nines_with_range(**vars(every))))
    profiles = [
        (f"{place}", f"{profile.runs:,}", precise(profile.failure_chance, 3), precise(profile.hazard, 3))
        for place, profile in enumerate(result.profiles, 1)
    ]
    section = Section.of(
        Table([Column.prose("Region"), Column.number("Weight"), Column.number("Failures"), Column.number("Runs")], rows)
        if rows[1:]
        else None,
        Table(
            [
                Column.prose("Profile"),
                Column.number("Runs"),
                Column.number("Chance that one fails"),
                Column.number("Hazard"),
            ],
            profiles,
        ).without_empty_columns(),
        headline=Headline(f"Expect {share} of runs to succeed.", f"{failures:,} of {plural(runs, 'test run')} failed."),
        figures=figures,
    )
    notes = ["This holds only as far as the test runs resemble real use."]
    notes += ["The runs to come must be independent, on unchanged code."] if every else []
    return Document(title="Nelson's estimate", sections=[section], notes=notes)


def lay_out_wald(result: WaldTest) -> Document:
    good, bad = precise(result.good), precise(result.bad)
    if result.runs is None:
        tested, needed = f"a time of {precise(result.time)}", f"A further time of {precise(result.clean_time_needed)}"
    else:
        tested, needed = plural(result.runs, "run"), plural(result.clean_runs_needed or 0, "more run")
    measure = "rate" if result.runs is None else "chance"
    status, text = {
        "accept": (Status("Accept", "good"), f"The test rules out a failure {measure} as bad as {bad}."),
        "reject": (Status("Reject", "bad"), f"The test rules out a failure {measure} as good as {good}."),
        "continue": (Status("Continue", "waiting"), f"{needed} without a failure would accept it."),
    }[result.decision]
    bounds = f"accept at {precise(result.accept_at, 3)}, reject at {precise(result.reject_at, 3)}"
    section = Section.of(
        headline=Headline(text, f"{plural(result.failures, 'failure')} in {tested}.", status),
        figures=[
            Figure("Log-likelihood ratio", precise(result.log_ratio, 3), bounds),
            Figure("Risk of rejecting good", stated_percent(result.alpha)),
            Figure("Risk of accepting bad", stated_percent(result.beta)),
        ],
    )
    caveat = (
        "The risks are approximate. They hold for independent failures on unchanged code, if testing stops at the "
        "first accept or reject."
    )
    return Document(title="Wald's sequential test", sections=[section], notes=[caveat])


def lay_out_non_monotone(result: NonMonotoneFit) -> Document:
    effects = {"Effect of a repair": result.repair_effect, "Effect of new function": result.new_effect}
    figures = [
        Figure("At the start", nines(result.start)),
        Figure("Ceiling", nines(result.ceiling)),
        *(
            Figure(label, precise(effect, 3), f"{'lowers' if effect < 0 else 'raises'} reliability")
            for label, effect in effects.items()
            if effect is not None
        ),
    ]
    headline = Headline(f"After the last change, expect {nines(result.estimate)} of runs to succeed.", _way(result))
    caveat = "This is rough: it takes many runs to tell the ceiling from the effects, and no range is given."
    return Document(
        title="Non-monotone debugging", sections=[Section.of(headline=headline, figures=figures)], notes=[caveat]
    )


def _way(result: NonMonotoneFit) -> str:
    if result.target is None:
        return ""
    target = stated_percent(result.target)
    if result.repairs_needed is None:
        why = "it is not under the ceiling" if result.target >= result.ceiling else "they have shown no gain"
        return f"Repairs will not reach {target}, as {why}."
    if not result.repairs_needed:
        return f"That meets the target of {target}."
    return f"Reaching {target} takes {plural(result.repairs_needed, 'more repair')} of size 1."
