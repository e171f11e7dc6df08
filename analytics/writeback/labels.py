"""Keeps one label for the verdict and one for the due date on a tracking issue, and touches no other label."""

from collections.abc import Callable
from functools import partial

from analytics.writeback.bot import Bot, is_in_doubt
from config.errors import FaultcastError
from config.markers import DUE_LABELS, LABEL_PREFIX, MarkedIssue, is_due_label, is_verdict_label

_GREY, _RED, _YELLOW, _BLUE, _GREEN = "#8c959f", "#cf222e", "#d4a72c", "#0969da", "#1a7f37"
_COLOURS = {
    f"{LABEL_PREFIX}worsening": _RED,
    f"{LABEL_PREFIX}flat": _YELLOW,
    f"{LABEL_PREFIX}converging": _BLUE,
    f"{LABEL_PREFIX}ready": _GREEN,
    DUE_LABELS["unlikely"]: _RED,
    DUE_LABELS["at-risk"]: _YELLOW,
    DUE_LABELS["likely"]: _GREEN,
}


class Labeller:
    """`labelled` is always what was last set. If a person took that off, it stays off until there is news."""

    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self._defined: set[str] = set()

    def define(self, label: str) -> None:
        """Give the label its colour before its first use. That is not worth failing for."""
        if label in self._defined or self._bot.dry_run:
            return
        self._defined.add(label)
        self._bot.guard()
        try:
            self._bot.api.define_label(label, _COLOURS.get(label, _GREY), "Set by faultcast")
        except FaultcastError as error:
            if not is_in_doubt(error):
                raise

    def show_verdict(self, issue: MarkedIssue, verdict: str, labelled: str | None) -> None:
        self._show(issue, is_verdict_label, LABEL_PREFIX + verdict, is_news=verdict != labelled)

    def show_due_status(self, issue: MarkedIssue, status: str | None, labelled: str | None) -> None:
        """With no status, the label goes if it was the bot that set it."""
        if status or labelled:
            self._show(issue, is_due_label, status and DUE_LABELS[status], is_news=status != labelled)

    def _show(self, issue: MarkedIssue, is_rival: Callable[[str], bool], label: str | None, *, is_news: bool) -> None:
        bot, present = self._bot, list(filter(is_rival, issue.labels))
        if label and (present or is_news) and not _has(issue, label):
            self.define(label)
            bot.write(
                issue.scope_key,
                f'add the label "{label}"',
                partial(bot.api.add_label, issue.number, label),
                find=lambda: _has(bot.api.marked_issue(issue.number), label),
            )
        for old in present:
            if old.lower() != label:
                remove = partial(bot.api.remove_label, issue.number, old)
                bot.write(issue.scope_key, f'remove the label "{old}"', remove)


def _has(issue: MarkedIssue | None, label: str) -> bool:
    return issue is not None and label in map(str.lower, issue.labels)
