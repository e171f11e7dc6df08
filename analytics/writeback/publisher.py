"""Brings a project's tracking issues in line with its reports.

Trackers have no transactions. So every step starts from what the tracker shows, any step can be the last before a
crash, and runs that overlap settle on the earliest of whatever they both made.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from analytics.writeback import tracking
from analytics.writeback.bot import Bot
from analytics.writeback.comments import Labelled, StickyComment, compose
from analytics.writeback.description import update_description
from analytics.writeback.issue_api import IssueApi
from analytics.writeback.labels import Labeller
from analytics.writeback.records import KeptElsewhere, Notice, Outcome, Publication
from config.markers import DUE_LABELS, LABEL_PREFIX, MarkedIssue, unmark_comment
from config.scopes import milestone_of

# A sync that finds nothing changed makes at most this many requests, the harvest's included.
_QUIET_REQUESTS = 6


def publish(
    api: IssueApi,
    notices: Sequence[Notice],
    *,
    project: str,
    open_scopes: Collection[str],
    memory: Mapping[str, Publication],
    remember: Callable[[Publication], None],
    guard: Callable[[], None] = lambda: None,
    dry_run: bool = False,
    elsewhere: Sequence[KeptElsewhere] = (),
) -> list[Outcome]:
    """An outcome for each notice, in order, then one for each other scope that was written to.

    `project` keys the description block. `open_scopes` are keys. Those with no notice are left alone.
    `remember` is to store its argument at once. `guard` runs before each write, and raises to stop the run.
    """
    bot = Bot(api, memory, remember, guard, dry_run)
    labels = Labeller(bot)
    wanted = [bot.outcome(notice.scope.key).scope_key for notice in notices]
    found = tracking.find_own(bot, wanted)
    opened = _open_missing(bot, labels, [notice for notice in notices if notice.scope.key not in found])
    if opened:
        found = tracking.search(bot, wanted)
    for scope_key, marked in found.items():
        for duplicate in marked[1:] if scope_key in wanted or scope_key not in open_scopes else ():
            with bot.attempt(scope_key):
                tracking.discard(bot, duplicate)
    kept = {scope_key: marked[0] for scope_key, marked in found.items()}
    _confirm(bot, _update_posts(bot, labels, notices, kept, opened))
    _finish_closed(bot, kept, {*open_scopes, *wanted})
    for notice in notices:
        with bot.attempt(notice.scope.key):
            update_description(bot, notice.scope, notice.description, project, notice.summary)
    for shared in elsewhere:
        with bot.attempt(shared.scope.key):
            _give_way(bot, shared, found.get(shared.scope.key, ()), project)
    return list(bot.outcomes.values())


def _give_way(bot: Bot, shared: KeptElsewhere, own: Sequence[MarkedIssue], project: str) -> None:
    """Close this project's own issues for a group's milestone, each with a link to the one that is kept."""
    bot.outcome(shared.scope.key).url = shared.url
    bot.explain(shared.scope.key, "the group's milestone has its tracking issue in another project")
    for issue in own if shared.url else ():
        tracking.discard(bot, issue, kept_at=shared.url)
        bot.keep(replace(tracking.record_of(bot, issue), finished=True, text=None, stamp=None))
    update_description(bot, shared.scope, shared.description, project, None)


def _open_missing(bot: Bot, labels: Labeller, notices: Sequence[Notice]) -> set[int]:
    """Returns the numbers of the new issues."""
    opened = set()
    for notice in notices:
        with bot.attempt(notice.scope.key):
            labels.define(LABEL_PREFIX + notice.verdict(None))
            if issue := tracking.open_issue(bot, notice):
                opened.add(issue.number)
            else:
                outcome = bot.outcome(notice.scope.key)
                if status := notice.due_status(None):
                    outcome.writes.append(f'add the label "{DUE_LABELS[status]}"')
                outcome.writes.append("post the comment")
                outcome.text = unmark_comment(compose(notice, None, Labelled(), bot.api.text_limit))[1]
    return opened


def _update_posts(
    bot: Bot, labels: Labeller, notices: Sequence[Notice], kept: Mapping[str, MarkedIssue], opened: Collection[int]
) -> dict[str, StickyComment]:
    # An edited comment, or one replaced within a second, can leave its issue looking the same. So whatever remains of
    # a quiet sync's requests goes to reading the comments that have gone unread the longest.
    by_age = sorted(notices, key=lambda notice: getattr(bot.memory.get(notice.scope.key), "checked_at", 0.0))
    posts = {}
    for notice in by_age:
        scope_key = notice.scope.key
        if (issue := kept.get(scope_key)) is None:
            if not bot.dry_run:
                bot.explain(scope_key, "the tracking issue was deleted just now; the next sync opens another")
            continue
        bot.outcome(scope_key).url = issue.url
        with bot.attempt(scope_key):
            if not tracking.resume(bot, issue):
                bot.explain(scope_key, f"tracking issue {issue.number} was closed; reopen it to resume")
                continue
            with bot.attempt(scope_key):
                tracking.assign(bot, issue)
            post = StickyComment(bot, labels, notice, issue)
            post.update(is_new=issue.number in opened, recheck=bot.api.requests_made < _QUIET_REQUESTS)
            posts[scope_key] = post
            tracking.retitle(bot, notice, issue)
    return posts


def _confirm(bot: Bot, posts: Mapping[str, StickyComment]) -> None:
    """One more list shows whether another run wrote too, and what the issues look like with our writes in place."""
    touched = [scope_key for scope_key in posts if bot.outcome(scope_key).writes]
    if bot.dry_run or not touched:
        return
    found = tracking.find_own(bot, touched)
    for scope_key in touched:
        for issue in found.get(scope_key, ()):
            if issue.number == bot.memory[scope_key].issue:
                with bot.attempt(scope_key):
                    posts[scope_key].confirm(issue)


def _finish_closed(bot: Bot, kept: Mapping[str, MarkedIssue], open_scopes: Collection[str]) -> None:
    for scope_key, issue in kept.items():
        # Only the tracker says that a milestone is closed. Another scope's issue may belong to another configuration.
        is_ours = milestone_of(scope_key) is not None or scope_key in bot.memory
        if is_ours and scope_key not in open_scopes:
            with bot.attempt(scope_key):
                tracking.finish(bot, issue)
    for scope_key, written in list(bot.memory.items()):
        if scope_key not in kept and not written.finished:  # its issue is gone: stop asking for it
            bot.keep(replace(written, finished=True, text=None, stamp=None))
