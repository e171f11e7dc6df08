"""Writes a document in Markdown that is safe to post."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from urllib.parse import quote

from analytics.report.charts.mermaid import draw_mermaid
from analytics.report.charts.scatter import draw_scatter
from analytics.report.document import (
    WARNING,
    Block,
    Bullet,
    Bullets,
    Code,
    Document,
    Facts,
    Headline,
    Link,
    NextStep,
    Prominence,
    Section,
    Shortlist,
    Table,
    Text,
)
from analytics.report.text import one_line, sentences
from analytics.report.writers.escaping import code_span, escape, escape_without_code

# What could mention someone, name an issue or end a fold, should a code block not be honoured.
_UNSAFE_IN_CODE = re.compile(r"(?<!\w)@\w|[#!]\d|[`<]|^/")


def write_markdown(document: Document) -> str:
    return join(
        f"## {escape(document.full_title)}",
        *answer(document),
        *notes(document.other_notes),
        _next_step(document.next_step),
        *folds(document, Prominence.APPENDIX),
    )


def join(*parts: str) -> str:
    return "\n\n".join(filter(None, parts)) + "\n"


def headline(headline: Headline) -> str:
    name = f"{headline.status.name}: " if headline.status else ""
    return sentences(headline.text and f"**{escape(name + headline.text)}**", escape(headline.lead))


def answer(document: Document) -> list[str]:
    """Return the paragraphs that stand outside the folds."""
    leading = document.between(last=Prominence.ANSWER)
    return [
        *map(headline, document.headlines[:1]),
        *notes(document.warnings),
        *map(headline, document.headlines[1:]),
        write_block(Facts([row for section in leading for row in section.brief])),
        next((draw_mermaid(chart.timeline) for one in leading for chart in one.charts if chart.timeline), ""),
        *(_open(section) for section in leading if section.summary is None),
    ]


def notes(texts: Iterable[str]) -> list[str]:
    return [
        f"> **{WARNING.strip() if text.startswith(WARNING) else 'Note:'}** {escape(text.removeprefix(WARNING))}"
        for text in texts
    ]


def folds(document: Document, deepest: Prominence) -> list[str]:
    return [fold for section in document.between(Prominence.SUPPORT, deepest) if (fold := _fold(section))]


def _open(section: Section) -> str:
    body = _body(section.blocks)
    return f"### {escape(section.title)}\n\n{body}" if body and section.title else body


def _fold(section: Section) -> str:
    # Markdown cannot draw most charts.
    charts = (draw_mermaid(chart.timeline) for chart in section.charts if chart.timeline)
    body = join(_body(section.blocks), *charts).strip() or sentences(*(inline(text) for _, text in section.brief))
    return body and f"<details>\n<summary>{escape_without_code(section.title)}</summary>\n\n{body}\n\n</details>"


def _body(blocks: Sequence[Block]) -> str:
    return join(*map(write_block, blocks)).strip()


def write_block(block: Block) -> str:
    if isinstance(block, Text):
        return inline(block)
    if isinstance(block, Facts):
        lines = (
            f"- **{escape(label)}:** {inline(text)}" if label else f"  - {inline(text)}" for label, text in block.rows
        )
        return "\n".join(lines)
    if isinstance(block, Bullets):
        return "\n".join(map(_bullet, block.rows))
    if isinstance(block, Table):
        rule = "|" + "|".join("--:" if column.kind == "number" else "---" for column in block.columns) + "|"
        return "\n".join([_row(block.header), rule, *map(_row, block.rows)])
    if not block.is_scatter:
        return ""
    return "\n".join([f"### {escape(block.title)}\n", "```text", *draw_scatter(block), "```\n", escape(block.caption)])


def _bullet(bullet: Bullet) -> str:
    return "\n".join([f"- {inline(bullet.text)}", *(f"  - {inline(detail)}" for detail in bullet.details)])


def _row(cells: Sequence[Text]) -> str:
    return "| " + " | ".join(map(inline, cells)) + " |"


def inline(text: Text | Shortlist) -> str:
    """Write text on one line, with its code spans and links."""
    if isinstance(text, Shortlist):
        return inline(text.phrase)
    if isinstance(text, Code):
        return _link(code_span(text.text), text.url)
    if isinstance(text, Link):
        return _link(escape(text.text), text.quiet_url)
    if isinstance(text, str):
        return escape(text)
    written = ""
    # Plain parts are escaped together, or "@" and "name" could meet as a mention.
    for is_bare, parts in groupby(text.parts, _is_bare):
        for part in ["".join(map(str, parts))] if is_bare else parts:
            plain = str(part) if is_bare else ""
            piece = " " * plain[:1].isspace() + inline(part) + " " * (plain[-1:].isspace() and not plain.isspace())
            # Two spans would merge, and "!" before a link would make it an image.
            written += " " * (written[-1:] + piece[:1] in ("``", "![")) + piece
    return written.strip()


def _is_bare(part: Text) -> bool:
    return isinstance(part, str) or (isinstance(part, Link) and not part.quiet_url)


def _link(label: str, url: str | None) -> str:
    is_web = url and url.lower().startswith(("https://", "http://"))
    return f"[{label}]({quote(url, safe=':/?&=%#', errors='replace')})" if url and is_web else label


def _next_step(step: NextStep | None) -> str:
    if step is None:
        return ""
    reason, command = f"**Next:** {escape(step.reason)}", one_line(step.command).strip()
    return f"{reason} {escape(command)}" if _UNSAFE_IN_CODE.search(command) else f"{reason}\n\n```sh\n{command}\n```"
