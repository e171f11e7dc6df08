"""Options that say how to show a result, and the showing."""

import os
import shutil
import sys
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from faultcast.cli.options import Format, FormatOption, OutputOption, option
from faultcast.cli.output import emit

if TYPE_CHECKING:
    from analytics.assessment.gate import Gate
    from analytics.assessment.report import AnyReport
    from analytics.report.document import Document
    from analytics.report.writers.terminal import Terminal


DetailOption = Annotated[bool, typer.Option("--detail", help="Show the whole report, and not only its answers.")]


class ImageFormat(StrEnum):
    SVG = "svg"
    PNG = "png"


@dataclass(frozen=True)
class Destination:
    style: FormatOption = Format.TEXT
    output: OutputOption = None

    def terminal(self) -> "Terminal":
        from analytics.report.writers.terminal import Terminal

        if self.output:
            return Terminal()
        is_terminal = sys.stdout.isatty()
        return Terminal(
            columns=min(max(shutil.get_terminal_size().columns, 60), 110) if is_terminal else 80,
            colour=is_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb",
            ascii_only=not (sys.stdout.encoding or "utf").lower().startswith("utf"),
        )

    def write(self, report: "AnyReport", *, details: bool = False, gate: "Gate | None" = None) -> None:
        from analytics.report.formats import render_report

        emit(render_report(report, self.style, terminal=self.terminal(), details=details, gate=gate), self.output)

    def write_estimate(self, result: object, document: "Document") -> None:
        from analytics.report.formats import render_estimate

        emit(render_estimate(result, document, self.style, terminal=self.terminal()), self.output)


@dataclass(frozen=True)
class Presentation(Destination):
    detail: DetailOption = False
    models: Annotated[list[str] | None, option("--model", "Show this model, or all. Repeatable.", "NAME|all")] = None
    charts: Annotated[Path | None, option("--charts", "Also save the charts in this folder.", "FOLDER")] = None
    chart_format: Annotated[ImageFormat, typer.Option(help="How to save the charts.")] = ImageFormat.SVG

    def show(self, report: "AnyReport") -> None:
        self.write(report, details=self.detail or bool(self.models))
        if self.charts:
            from analytics.report.formats import save_charts

            files = save_charts(report, self.charts, self.chart_format)
            print("\n".join(f"Saved {file}" for file in files) or "The data supports no chart.", file=sys.stderr)
