"""Keeps one verdict label on a tracking issue, and touches no other label."""

from functools import partial

from analytics.writeback.board import Thread
from analytics.writeback.desk import Desk, is_in_doubt
from config.errors import FaultcastError
from config.markers import LABEL_PREFIX, is_verdict_label

_GREY = "#8c959f"
_COLOURS = {"worsening": "#cf222e", "flat": "#d4a72c", "converging": "#0969da", "ready": "#1a7f37"}


class Labels:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._defined: set[str] = set()

    def define(self, verdict: str) -> None:
        """Give the label its colour before its first use. That is not worth failing for."""
        if verdict in self._defined or self._desk.dry_run:
            return
        self._defined.add(verdict)
        self._desk.guard()
        try:
            self._desk.board.define_label(LABEL_PREFIX + verdict, _COLOURS.get(verdict, _GREY), "Set by faultcast")
        except FaultcastError as error:
            if not is_in_doubt(error):
                raise

    def show(self, thread: Thread, verdict: str, labelled: str | None) -> None:
        """`labelled` is the verdict that was last set. If a person took that off, it stays off until there is news."""
        desk, label = self._desk, LABEL_PREFIX + verdict
        present = list(filter(is_verdict_label, thread.labels))
        if not present and labelled == verdict:
            return
        if not _has(thread, label):
            self.define(verdict)
            desk.write(
                thread.milestone,
                f'add the label "{label}"',
                partial(desk.board.add_label, thread.number, label),
                find=lambda: _has(desk.board.thread(thread.number), label),
            )
        for old in present:
            if old.lower() != label:
                remove = partial(desk.board.remove_label, thread.number, old)
                desk.write(thread.milestone, f'remove the label "{old}"', remove)


def _has(thread: Thread | None, label: str) -> bool:
    return thread is not None and label in map(str.lower, thread.labels)
