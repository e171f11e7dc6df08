"""Drives an adapter and the publisher as a sync does, with dictionaries for a store and texts for forecasts."""

from contextlib import closing

from analytics.writeback.publisher import publish
from analytics.writeback.records import Notice, Publication
from config.scopes import Scope, ScopeKind, milestone_key
from config.settings import Project
from harvester.trackers.connecting import connect


class Bot:
    def __init__(self, settings):
        self.project = Project(**settings)
        self.verdict, self.forecast, self.summary = "flat", "About 14 faults.", None
        self.skipped = set()  # milestones that a filter leaves out
        self.forget()

    def forget(self):
        self.checkpoint, self.issues, self.requests, self.memory = None, {}, {}, {}

    def connect(self):
        return closing(connect(self.project))

    def harvest(self, tracker=None):
        if tracker is None:
            with self.connect() as own:
                return self.harvest(own)
        for page in tracker.read(self.checkpoint):
            self.issues |= {new.number: new.with_earlier(self.issues.get(new.number)) for new in page.issues}
            self.requests |= {new.number: new.with_earlier(self.requests.get(new.number)) for new in page.requests}
            self.checkpoint = page.checkpoint
        return self

    def sync(self, **options):
        with self.connect() as tracker:
            self.harvest(tracker)
            milestones = [milestone for milestone in tracker.milestones() if milestone.is_open]
            return publish(
                tracker.issue_api,
                [self._notice(milestone) for milestone in milestones if milestone.id not in self.skipped],
                project=str(tracker.info().id),
                open_scopes={milestone_key(milestone.id) for milestone in milestones},
                memory={key: Publication.from_json(text) for key, text in self.memory.items()},
                remember=lambda written: self.memory.update({written.scope_key: written.to_json()}),
                **options,
            )

    def _notice(self, milestone):
        return Notice(
            scope=Scope(ScopeKind.MILESTONE, milestone.title, milestone.id),
            verdict=lambda previous: self.verdict,
            body=self._body,
            description=milestone.description,
            summary=self.summary,
        )

    def _body(self, previous):
        """Like the real comment, it tells what changed since last time."""
        if previous is None:
            return f"{self.forecast}\n"
        last = previous.partition("\n\nBefore: ")[0]
        return previous if last == self.forecast else f"{self.forecast}\n\nBefore: {last}\n"
