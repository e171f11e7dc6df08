"""What can be asked alike of a scanned repository and of a table."""

from dataclasses import replace
from typing import Protocol

from analytics.assessment.gate import Gate, check_gate
from analytics.assessment.questions import Questions
from analytics.assessment.report import AnyReport, Report


class ReportSource(Protocol):
    def report(self, questions: Questions) -> AnyReport: ...

    def report_on_counts(self, questions: Questions) -> Report:
        """For questions that times between failures cannot answer."""


def run_gate(source: ReportSource, questions: Questions, *, with_models: bool) -> tuple[AnyReport, Gate]:
    """Return a report, and the gate on its target. The growth curves decide nothing, so fitting them is optional."""
    report = source.report(questions if with_models else replace(questions, models=()))
    return report, check_gate(report)


def run_backtest(source: ReportSource, horizon: int | None) -> Report:
    return source.report_on_counts(Questions(horizon=horizon, models=()))
