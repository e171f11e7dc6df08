"""Writes a document as a self-contained HTML page. The dashboard builds on the same templates."""

import base64
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from analytics.report.charts import svg
from analytics.report.charts.shapes import Chart
from analytics.report.document import (
    NARROWEST_PROSE,
    Block,
    Document,
    Facts,
    Figure,
    Phrase,
    Prominence,
    Section,
    Table,
)
from analytics.report.text import one_line

_PACKAGE = "analytics.report.writers"
_MOST_FIGURES = 4
_PHONE_CHARACTERS = 36


@dataclass(frozen=True)
class _Arrangement:
    """The parts of a page, from the top."""

    figures: list[Figure]
    overview: list[Block]  # one card for the answers that have no title
    panels: list[Section | list[Chart]]  # a card, or a gallery of the charts that need none
    folds: list[Section]


def write_page(document: Document) -> str:
    return templates().get_template("document.html").render(document=document)


def _arrange(document: Document) -> _Arrangement:
    pooled: list[Block] = []
    panels: list[Section | list[Chart]] = []
    for section in document.sections:
        if section.prominence > Prominence.SUPPORT:
            continue
        if (section.prominence is Prominence.SUPPORT or section.title) and section.charts != section.blocks:
            panels.append(section)
            continue
        pooled += (block for block in section.blocks if not isinstance(block, Chart))
        if panels and isinstance(panels[-1], list):
            panels[-1] += section.charts
        elif section.charts:
            panels.append(section.charts)
    facts = [row for block in pooled if isinstance(block, Facts) for row in block.rows]
    return _Arrangement(
        figures=[figure for section in document.sections for figure in section.figures][:_MOST_FIGURES],
        overview=[*([Facts(facts)] if facts else []), *(block for block in pooled if not isinstance(block, Facts))],
        panels=panels,
        folds=[section for section in document.between(Prominence.DETAIL) if section.blocks],
    )


def _fits_a_phone(table: Table) -> bool:
    """Say whether a table fits without its optional columns, and with its header and its prose wrapped."""
    widths = []
    for place, column in enumerate(table.columns):
        width = max(map(len, [*column.name.split(), *(str(row[place]) for row in table.rows)]), default=0)
        if not column.optional:
            widths.append(min(width, NARROWEST_PROSE) if column.kind == "prose" else width)
    # A first column of prose can give way to the others.
    is_simple = len(widths) <= 3 and all(column.kind != "prose" for column in table.columns[1:])
    return is_simple or sum(widths) + len(widths) - 1 <= _PHONE_CHARACTERS


@cache
def templates(*packages: str) -> Environment:
    """The templates, and those in the `templates` folder of these other packages. Their styles are joined."""
    every = (_PACKAGE, *packages)
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in every]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        finalize=lambda value: one_line(value) if type(value) is str else value,
    )
    environment.globals.update(style=Markup(_style(every)), policy=content_policy(*packages))
    environment.filters.update(
        kind=lambda block: type(block).__name__,
        arranged=_arrange,
        with_code=Phrase.with_code,
        plot=lambda chart: Markup(svg.draw(chart)),
        swatch=lambda layer: Markup(svg.swatch(layer)),
        sparkline=lambda counts: Markup(svg.sparkline(counts)),
    )
    environment.tests["narrow"] = _fits_a_phone
    environment.tests["web_address"] = lambda url: bool(url) and url.lower().startswith(("https://", "http://"))
    return environment


@cache
def content_policy(*packages: str) -> str:
    """A content security policy that allows the pages' own style sheet, by its hash, and nothing else."""
    digest = base64.b64encode(hashlib.sha256(_style((_PACKAGE, *packages)).encode()).digest()).decode()
    return f"default-src 'none'; style-src 'sha256-{digest}'; img-src data:; form-action 'self'; base-uri 'none'"


def _style(packages: Iterable[str]) -> str:
    return "".join((files(package) / "templates" / "style.css").read_text(encoding="utf-8") for package in packages)
