"""Writes a document as a comment: Markdown that a tracker will accept, however much the document holds."""

from collections.abc import Sequence
from dataclasses import replace

from analytics.report.document import Block, Code, Document, Link, Phrase, Prominence, Table, Text
from analytics.report.text import shorten
from analytics.report.writers import markdown
from analytics.report.writers.escaping import escape

_MOST_BYTES = 60_000  # GitHub takes 65,536, and the bot adds its markers
# Escaping makes text up to eight times as long.
_LONGEST_NAME = 80
_LONGEST_NOTE = 400
_MOST_NOTES = 10
_MOST_ROWS = 50


def write_comment(document: Document, *, remarks: Sequence[str] = ()) -> str:
    """Write a comment. `remarks` follow the answer, and are Markdown already."""
    sections = [replace(s, blocks=[part for block in s.blocks for part in _bounded(block)]) for s in document.sections]
    document = replace(document, sections=sections)
    shown = [heading(document.title), *markdown.answer(document), *remarks, *notes(document.other_notes)]
    folds = markdown.folds(document, Prominence.DETAIL)
    while len((text := markdown.join(*shown, *folds)).encode()) > _MOST_BYTES and folds:
        folds.pop()
    return text


def heading(title: str) -> str:
    return f"### {name(title)}"


def name(text: str) -> str:
    return escape(shorten(text, _LONGEST_NAME))


def notes(texts: Sequence[str]) -> list[str]:
    kept = [shorten(note, _LONGEST_NOTE) for note in texts[:_MOST_NOTES]]
    if len(texts) > _MOST_NOTES:
        kept.append(f"There is no room here for {len(texts) - _MOST_NOTES} more of these notes.")
    return markdown.notes(kept)


def _bounded(block: Block) -> list[Block]:
    if not isinstance(block, Table):
        return [block]
    table = replace(block, rows=[[_cell(cell) for cell in row] for row in block.rows[:_MOST_ROWS]])
    cut = f"Only the first {_MOST_ROWS} of {len(block.rows):,} rows are listed."
    return [table, cut] if len(block.rows) > _MOST_ROWS else [table]


def _cell(cell: Text) -> Text:
    if isinstance(cell, Phrase):
        return Phrase(*map(_cell, cell.parts))
    if isinstance(cell, Code):
        return cell
    text = shorten(str(cell), _LONGEST_NAME)
    return replace(cell, text=text) if isinstance(cell, Link) else text
