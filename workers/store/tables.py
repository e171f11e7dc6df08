"""The tables. Times are Unix seconds. Every change here needs a migration in migrations/versions/."""

import re
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
)

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def storable(text: str) -> str:
    """PostgreSQL refuses NUL, and both databases refuse lone surrogates. Each becomes the replacement character."""
    return text if text.isascii() and "\0" not in text else _UNSTORABLE.sub("\ufffd", text)


class SafeText(TypeDecorator[str]):
    """Text that anybody may have written."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return None if value is None else storable(value)


metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _part_of(owner: str, *, primary_key: bool = True) -> Column[Any]:
    key = ForeignKey(f"{owner}s.id", ondelete="CASCADE")
    return Column(f"{owner}_id", Integer, key, primary_key=primary_key, nullable=False)


projects = Table(
    "projects",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", SafeText, nullable=False, unique=True),  # with `@` and the id, once it is set aside
    Column("origin", SafeText),  # the address of the tracker that the rows came from
    Column("remote_id", BigInteger),  # and the project's id there
    Column("default_branch", SafeText),
    Column("checkpoint", Text),  # where the next harvest of the tracker begins
    Column("revision", BigInteger, nullable=False, server_default="0"),  # rises when an issue or request changes
    Column("swept_at", BigInteger),  # when the last full listing ended; NULL while one is under way
    Column("sweeps_asked", BigInteger, nullable=False, server_default="0"),
    Column("sweeps_begun", BigInteger, nullable=False, server_default="0"),
    Column("last_success_at", BigInteger),
    Column("last_error", SafeText),  # NULL after a success
    Column("step", Text),  # the name of one that runs; left behind by a killed process
    Column("progress", SafeText),  # in words: "Reading issues and requests: 4,200"
    Column("quota_remaining", BigInteger),
    Column("quota_limit", BigInteger),
    # Each rises when the organisation's feed has news of the project.
    Column("tracker_news", BigInteger, nullable=False, server_default="0"),
    Column("git_news", BigInteger, nullable=False, server_default="0"),
    Column("last_seen", Text),  # JSON: a `LastSeen`, by which a sync tells that nothing has moved
    Column("settled_on", Date),  # the day of a sync that left nothing to do; NULL if there is news since
    Column("watched", Text),  # JSON: a `Watched`
    Column("watch_at", Double, index=True),  # when to look at that next
)

# What was last found in each organisation.
organisations = Table(
    "organisations",
    metadata,
    Column("origin", SafeText, primary_key=True),  # the address of its tracker
    Column("owner", SafeText, primary_key=True),  # in lower case
    Column("repositories", Text),  # as JSON; NULL until a listing has succeeded
    Column("revision", BigInteger, nullable=False, server_default="0"),  # rises when they change
    Column("listed_for", Text),  # a digest of the configuration that the last listing began under
    Column("tried_at", Double, nullable=False, server_default="0"),  # or the end of a rate limit
    Column("due_at", Double, nullable=False, server_default="0"),
    Column("last_error", SafeText),  # NULL after a success
    Column("survey", Text),  # JSON: a `Survey`, with which the next listing is compared
    Column("all_told_at", Double, nullable=False, server_default="0"),  # when every project last had to check itself
)

# The rate limits of each token, and of each installation of an App.
credentials = Table(
    "credentials",
    metadata,
    Column("key", Text, primary_key=True),  # a digest, from which the token cannot be recovered
    Column("state", Text, nullable=False),  # JSON: a `CredentialState`
    Column("changed_at", Double, nullable=False),
)

# The open milestones that a project shares with the others of its group.
group_milestones = Table(
    "group_milestones",
    metadata,
    _part_of("project"),
    Column("milestone", BigInteger, primary_key=True, autoincrement=False, index=True),
    Column("is_home", Boolean, nullable=False),  # this project keeps the tracking issue
    Column("url", SafeText, nullable=False),  # of that issue, where another project keeps it
    Column("issues", Text, nullable=False),  # JSON: the other projects' issues in it, where this one is home
)

# A row whose `expires_at` lies ahead means that a sync is running.
locks = Table(
    "locks",
    metadata,
    Column("name", SafeText, primary_key=True),  # the project's
    Column("token", Text, nullable=False),
    Column("host", SafeText, nullable=False),
    Column("pid", BigInteger, nullable=False),
    Column("started", Text, nullable=False),  # tells the holder from a later process with the same id
    Column("expires_at", Double, nullable=False),
)


def _tracker_table(name: str, *more: Column[Any]) -> Table:
    """Records of harvester.trackers.records, as JSON."""
    number = Column("number", BigInteger, primary_key=True, autoincrement=False)
    return Table(name, metadata, _part_of("project"), number, Column("record", Text, nullable=False), *more)


issues = _tracker_table("issues")
requests = _tracker_table("requests")
milestones = _tracker_table("milestones")  # `number` is `Milestone.id`

# What the full listing that is under way has not met yet. Whatever is left at its end is gone from the tracker.
unseen = Table(
    "unseen",
    metadata,
    _part_of("project"),
    Column("kind", Text, primary_key=True),  # `issues` or `requests`
    Column("number", BigInteger, primary_key=True, autoincrement=False),
)

scopes = Table(
    "scopes",
    metadata,
    Column("id", Integer, primary_key=True),
    _part_of("project", primary_key=False),
    Column("key", Text, nullable=False),  # fit for a URL: `branch`, `line-NAME` or `milestone-ID`
    Column("kind", Text, nullable=False),  # `branch`, `line` or `milestone`
    Column("name", SafeText, nullable=False),  # of the branch, the release line or the milestone
    Column("milestone", BigInteger),  # `Milestone.id`
    Column("is_open", Boolean, nullable=False),  # False: a closed milestone, which keeps its last assessment
    # True: the configuration or the tracker no longer names it. Its rows are kept, in case it comes back.
    Column("is_hidden", Boolean, nullable=False, server_default=false()),
    Column("due", Date),
    Column("url", SafeText),  # the milestone's page
    Column("outline", Text),  # JSON: which commits it holds. NULL: a milestone that is mapped to none
    Column("problem", SafeText),  # why its commits could not be read
    Column("failure", SafeText),  # why a step of the last sync gave it up, while the other scopes went on
    # Digests of what each step last worked from, so that it skips what is unchanged. NULL: its rows are not whole.
    Column("harvested", Text),
    Column("aggregated", Text),
    Column("traced", Text),
    Column("fitted", Text),
    Column("summary", Text),  # JSON: what `fit` needs beside the ledger and the counts
    Column("assessment_id", Integer),  # the latest
    UniqueConstraint("project_id", "key"),
)

changes = Table(
    "changes",
    metadata,
    _part_of("scope"),
    Column("key", Text, primary_key=True),  # the identifying commit
    Column("position", Integer, nullable=False),  # oldest first
    Column("record", Text, nullable=False),  # JSON: a `Change`
)

# The ledger: every change or issue, counted or not.
faults = Table(
    "faults",
    metadata,
    _part_of("scope"),
    Column("key", SafeText, primary_key=True),  # a commit hash, or `#12`
    Column("position", Integer, nullable=False),  # oldest first: order and page by this
    Column("time", BigInteger, nullable=False),
    Column("counted", Boolean, nullable=False),
    Column("ruling", Text, nullable=False),  # the value of a `CountingRuling`
    Column("subject", SafeText, nullable=False),
    Column("reason", SafeText, nullable=False),
    Column("search", SafeText, nullable=False),  # key, subject, `#` numbers and paths, after `str.casefold`
    Column("record", Text, nullable=False),  # JSON: the whole `LedgerEntry`, for `workers.store.records.decode`
    Index(None, "scope_id", "position"),
    Index(None, "scope_id", "counted", "position"),
    Index(None, "scope_id", "ruling", "position"),
)

# Each change that wrote product code or is a repair.
traces = Table(
    "traces",
    metadata,
    _part_of("scope"),
    Column("key", Text, primary_key=True),  # as in the ledger of changes
    Column("position", Integer, nullable=False),  # oldest first
    Column("writing", Text),  # JSON: a `WrittenCode`
    Column("repair", Text),  # JSON: a `Repair`, with its origin
)

tracings = Table(
    "tracings",
    metadata,
    _part_of("scope"),
    Column("inputs", Text),  # a digest of what was traced. NULL: contents were lacking that a later sync may get
    Column("record", Text, nullable=False),  # JSON: a `Tracing`, without what is in `traces`
)

# Each change of a scope that has commits of its own. `ChangeDetails` explains the columns.
change_details = Table(
    "change_details",
    metadata,
    _part_of("scope"),
    Column("key", Text, primary_key=True),  # as in the ledger
    *(
        Column(name, Boolean, nullable=False, server_default=false())
        for name in "is_repair is_product is_in_cohort has_escaped".split()
    ),
    Column("lines", Integer),
    *(
        Column(name, SafeText)
        for name in "component release cohort origin_commit origin_change origin_subject origin_cohort impact".split()
    ),
    *(Index(None, "scope_id", column, "key") for column in ("is_repair", "cohort", "origin_change", "origin_cohort")),
)

# A scope's `DetailState`, as JSON.
detail_states = Table("detail_states", metadata, _part_of("scope"), Column("record", Text, nullable=False))

# A release line's `Worklist`, as JSON, from the step that makes it to the step that reports it.
worklists = Table("worklists", metadata, _part_of("scope"), Column("record", Text, nullable=False))

# A release line's `BackportLabel`, as JSON.
backport_labels = Table("backport_labels", metadata, _part_of("scope"), Column("record", Text, nullable=False))

counts = Table(
    "counts",
    metadata,
    _part_of("scope"),
    Column("number", Integer, primary_key=True, autoincrement=False),  # `Period.number`
    Column("period", Text, nullable=False),  # `2025-01`
    Column("faults", Integer, nullable=False),
    Column("complete", Boolean, nullable=False),
)

# One row each time a scope's report changes.
assessments = Table(
    "assessments",
    metadata,
    Column("id", Integer, primary_key=True),
    _part_of("scope", primary_key=False),
    Column("created_at", BigInteger, nullable=False),
    Column("published_at", BigInteger),
    Column("borrowed", Boolean, nullable=False),  # the project's report, shown for a milestone with too little data
    Column("verdict", Text, nullable=False),
    Column("period", Text, nullable=False),
    Column("as_of", Date),
    Column("horizon", Integer),
    Column("low", BigInteger),
    Column("median", BigInteger),
    Column("high", BigInteger),
    # Of a milestone's backlog, so that a list of milestones need not read their reports.
    Column("latent", Text),  # JSON: low, median and high
    Column("latent_note", SafeText),
    Column("open_bugs", Integer),
    Column("blockers", Integer),
    Column("other_issues", Integer),  # that are open and are no bugs
    Column("other_blockers", Integer),
    Column("chance", Double),  # of all open work, as the label's status is
    Column("due_status", Text),
    Column("bugs_chance", Double),
    Column("bugs_status", Text),
    Column("sparkline", Text, nullable=False),  # JSON: the counts of the last 24 whole periods
    Column("digest", Text, nullable=False),
    Column("report", Text, nullable=False),  # the public JSON; last, so that a query which omits it stays cheap
    Index(None, "scope_id", "id"),
)

# A milestone's open bugs on each day that it was synced, and that day's forecast of them for six weeks later.
backlog_days = Table(
    "backlog_days",
    metadata,
    _part_of("scope"),
    Column("day", Date, primary_key=True),
    Column("open", Integer, nullable=False),
    Column("low", Integer, nullable=False),
    Column("median", Integer, nullable=False),
    Column("high", Integer, nullable=False),
)

# The dashboard's sessions that were signed out of, until each would have expired.
ended_sessions = Table(
    "ended_sessions",
    metadata,
    Column("signature", Text, primary_key=True),
    Column("expires_at", BigInteger, nullable=False),
)

# What the bot wrote for each scope.
publications = Table(
    "publications",
    metadata,
    _part_of("project"),
    Column("scope_key", Text, primary_key=True),
    Column("issue", BigInteger),  # the tracking issue's number
    Column("comment", BigInteger),
    Column("record", Text, nullable=False),  # JSON: all that the publisher asks to have remembered
)
