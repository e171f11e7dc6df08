"""Chooses a document's writer. It imports no statistics, so that a command which needs none starts quickly."""

from analytics.report.document import Document
from analytics.report.writers.markdown import write_markdown
from analytics.report.writers.terminal import Terminal


def render_document(document: Document, format_name: str, terminal: Terminal, *, details: bool = False) -> str:
    if format_name == "html":
        from analytics.report.writers.page import write_page  # so that a text report does not wait for Jinja2

        return write_page(document)
    return write_markdown(document) if format_name == "markdown" else terminal.write(document, details=details)
