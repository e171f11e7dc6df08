"""The models side by side, with totals only under a verdict that supports them."""

from collections.abc import Sequence
from dataclasses import replace

from analytics.assessment.report import AnyReport, IntervalReport, Report
from analytics.assessment.results import Interval, ModelFit
from analytics.report import supported
from analytics.report.document import Column, Facts, Prominence, Section, Table
from analytics.report.text import sentences
from analytics.report.units import amount, fixed, precise

_WIDEST_RANGE = 1000  # times the estimate; an end beyond it is as good as none
_MODEL_COLUMNS = (
    "Lower is better for AIC, for BIC and for the mean error on periods held back from the fit. "
    "Scatter above 1 means that faults come in bursts, and a fit p under 0.05 that the curve does not explain them."
)
_INTERVAL_COLUMNS = (
    "A higher prequential log-likelihood means better predictions, and a smaller u-plot gap less bias. "
    "Lower is better for AIC."
)
_PARAMETERS = "Parameters follow, with 90% ranges."
_OTHER_LIKELIHOOD = "A star marks another likelihood, whose AIC and BIC cannot be compared with the rest."
_NO_TOTALS = "Totals are left out, and no parameter should be read as one, because the verdict is not converging."


def for_counts(report: Report) -> Section | None:
    if not (report.models and supported.found(report)):
        return None
    totals = supported.converges(report)
    shared = max((model.likelihood for model in report.models), key=[m.likelihood for m in report.models].count)
    rows = [
        (
            model.name + ("" if model.likelihood == shared else " *"),
            fixed(model.aic),
            fixed(model.bic),
            fixed(model.holdout_error),
            fixed(model.dispersion),
            "<0.01" if model.fit_p_value is not None and model.fit_p_value < 0.01 else fixed(model.fit_p_value, 2),
            *([_total(report, model, model.total), _total(report, model, model.remaining)] if totals else []),
        )
        for model in report.models
    ]
    columns = [
        Column.label("Model"),
        Column.number("AIC"),
        Column.number("BIC", optional=True),
        Column.number("Held-back"),
        Column.number("Scatter", optional=True),
        Column.number("Fit p", optional=True),
        *([Column.number("Total"), Column.number("Left")] if totals else []),
    ]
    return Section.of(
        Table(columns, rows),
        sentences(
            _MODEL_COLUMNS,
            _OTHER_LIKELIHOOD if any(model.likelihood != shared for model in report.models) else None,
            None if totals else _NO_TOTALS,
            _PARAMETERS,
        ),
        _parameter_facts(report, report.models),
        title="Model comparison",
        prominence=Prominence.APPENDIX,
    )


def for_intervals(report: IntervalReport) -> Section | None:
    if not report.models:
        return None
    totals, calendar = supported.converges(report), supported.calendar(report)
    rows = [
        (
            model.name,
            fixed(model.prequential_log_likelihood),
            fixed(model.u_plot.distance if model.u_plot else None, 2),
            fixed(model.aic),
            "–" if model.mtbf is None or calendar.is_far(model.mtbf) else precise(model.mtbf, 3),
            *([_total(report, model, model.remaining)] if totals else []),
        )
        for model in report.models
    ]
    columns = [
        Column.label("Model"),
        Column.number("Prequential"),
        Column.number("u-plot gap", optional=True),
        Column.number("AIC", optional=True),
        Column.number("Time between"),
        *([Column.number("Left")] if totals else []),
    ]
    return Section.of(
        Table(columns, rows),
        sentences(_INTERVAL_COLUMNS, None if totals else _NO_TOTALS),
        _parameter_facts(report, [model for model in report.models if _is_chief(report, model)]),
        title="Model comparison",
        prominence=Prominence.SUPPORT if any(model.finite for model in report.models) else Prominence.APPENDIX,
    )


def classic_fit(report: IntervalReport) -> Section | None:
    """Give the Jelinski–Moranda parameters among the answers, since a test team asks for them first."""
    model = next((model for model in report.models if model.name == "jelinski-moranda" and model.finite), None)
    if model is None:
        return None
    bare = replace(model, note=None)  # its note is among the report's own
    return Section.of(summary=Facts.of({"Jelinski–Moranda": _parameters(report, bare)}))


def other_parameters(report: IntervalReport) -> Section:
    facts = _parameter_facts(report, [model for model in report.models if not _is_chief(report, model)])
    return Section.of(facts, title="The other models' parameters", prominence=Prominence.APPENDIX)


def _is_chief(report: IntervalReport, model: ModelFit) -> bool:
    """Whether a model's parameters stand beside the comparison: those of the best, and of the classic one."""
    return model.finite and model.name in (report.best_model, "jelinski-moranda")


def _parameter_facts(report: AnyReport, models: Sequence[ModelFit]) -> Facts:
    return Facts.of({model.name: _parameters(report, model) for model in models})


def _parameter_list(values: dict[str, float], intervals: dict[str, Interval]) -> str:
    def describe(name: str) -> str:
        if (interval := intervals.get(name)) is None or interval.low is interval.high is None:
            return f"{name} = {precise(values[name])}"
        reach = _WIDEST_RANGE * max(abs(values[name]), 1)
        low, high = (
            "unbounded" if end is None or abs(end) > reach else precise(end, 3) for end in (interval.low, interval.high)
        )
        return f"{name} = {precise(values[name])} ({low} to {high})"

    return ", ".join(map(describe, values))


def _parameters(report: AnyReport, model: ModelFit) -> str:
    if not (model.finite and model.parameters):
        return model.note or "No finite optimum."
    if model.total is not None and supported.believable(report, model.total) is None:
        return "Its total lies too far beyond the data to state."
    return sentences(_parameter_list(model.parameters, model.parameter_intervals) + ".", model.note)


def _total(report: AnyReport, model: ModelFit, faults: float | None) -> str:
    shown = supported.believable(report, faults) if model.finite else None
    return "–" if shown is None else amount(shown)
