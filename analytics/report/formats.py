"""One entry point for each kind of result. `format_name` is `text`, `json`, `markdown` or `html`."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import date
from pathlib import Path

from analytics.assessment.gate import Gate
from analytics.assessment.report import AnyReport, Report
from analytics.assessment.results import Forecast
from analytics.forecasting.backlog.results import Backlog
from analytics.report.backlogs import lay_out_backlogs
from analytics.report.document import Document, Headline, Section, Status
from analytics.report.forecasts import lay_out_backtest, lay_out_forecasts
from analytics.report.json_format import to_json
from analytics.report.layout import lay_out
from analytics.report.writers.by_format import render_document
from analytics.report.writers.terminal import SHORT_LINES, Terminal

_PLAIN = Terminal()


def render_report(
    report: AnyReport, format_name: str, *, terminal: Terminal = _PLAIN, details: bool = False, gate: Gate | None = None
) -> str:
    """Write a report in one format. `terminal` and `details` matter only to text."""
    if format_name == "json":
        return to_json(vars(report) | ({"gate": gate} if gate else {}))
    document = lay_out(report)
    if gate and format_name == "html":  # a page is read from its top, and a log from its end
        status = Status("Gate passed", "good") if gate.passed else Status("Gate failed", "bad")
        opening = Section.of(headline=Headline(gate.reason, status=status))
        return render_document(replace(document, sections=[opening, *document.sections]), format_name, terminal)
    if format_name == "text" and not details:
        text = terminal.write_short(document, SHORT_LINES - 2 * bool(gate))
    else:
        text = render_document(document, format_name, terminal, details=details)
    return f"{text}\n{gate_summary(gate)}\n" if gate else text


def gate_summary(gate: Gate) -> str:
    return f"Gate {'passed' if gate.passed else 'failed'}. {gate.reason}"


def save_charts(report: AnyReport, folder: Path, image_format: str = "svg") -> list[Path]:
    """Write each of the page's charts to a file of its own, as `svg` or `png`, and return the files."""
    from analytics.report.charts.images import save  # Matplotlib is slow to load, and pages do without it

    return save(lay_out(report).charts, folder, image_format)


def render_backtest(report: Report, format_name: str, *, terminal: Terminal = _PLAIN) -> str:
    if format_name != "json":
        return render_document(lay_out_backtest(report), format_name, terminal)
    about = {key: getattr(report, key) for key in ("schema", "title", "scope", "convention", "period", "notes")}
    nothing = {"horizon": report.forecast and report.forecast.horizon, "forecasts": 0, "held": 0, "error_ratio": None}
    return to_json(about | (asdict(report.track_record) if report.track_record else nothing | {"replays": []}))


def render_forecasts(
    named: Sequence[tuple[str, Forecast]],
    format_name: str,
    *,
    title: str = "Forecast",
    unit: str = "period",
    notes: Sequence[str] = (),
    terminal: Terminal = _PLAIN,
) -> str:
    """Write them in one format. The JSON is a bare list, so the caller shows `notes` beside it."""
    if format_name == "json":
        return to_json([{"series": name, "low": f.low, "median": f.median, "high": f.high} for name, f in named])
    return render_document(lay_out_forecasts(named, title, unit, notes), format_name, terminal)


def render_backlogs(
    backlogs: Sequence[Backlog],
    format_name: str,
    *,
    title: str,
    until: date,
    notes: Sequence[str] = (),
    terminal: Terminal = _PLAIN,
) -> str:
    """Write them in one format. The JSON is a bare list, so the caller shows `notes` beside it."""
    if format_name == "json":
        return to_json(backlogs)
    document = lay_out_backlogs(backlogs, title, until, notes)
    return (
        terminal.write_compact(document) if format_name == "text" else render_document(document, format_name, terminal)
    )


def render_estimate(result: object, document: Document, format_name: str, *, terminal: Terminal = _PLAIN) -> str:
    """`result` is the dataclass that the document lays out."""
    if format_name == "json":
        return to_json({"schema": Report.schema, **vars(result), "notes": document.notes})
    return render_document(document, format_name, terminal)
