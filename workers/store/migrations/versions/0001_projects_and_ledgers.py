"""Projects, what is harvested for them, their ledgers and their assessments."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_Type = type[sa.types.TypeEngine[Any]]


def _required(**types: _Type) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False, autoincrement=False) for name, kind in types.items()]


def _optional(**types: _Type) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name, kind in types.items()]


def _counters(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.BigInteger, nullable=False, server_default="0") for name in names]


def _create(table: str, key: str, *items: sa.schema.SchemaItem, owner: str | None = None) -> None:
    if owner is not None:
        link = sa.ForeignKey(f"{owner}s.id", ondelete="CASCADE", name=f"fk_{table}_{owner}_id")
        items = (sa.Column(f"{owner}_id", sa.Integer, link, nullable=False), *items)
    if key == "id":
        items = (sa.Column("id", sa.Integer, nullable=False), *items)
    op.create_table(table, *items, sa.PrimaryKeyConstraint(*key.split(), name=f"pk_{table}"))


def _index(table: str, *columns: str) -> None:
    op.create_index("_".join(["ix", table, *columns]), table, columns)


def upgrade() -> None:
    text, small, big, flag = sa.Text, sa.Integer, sa.BigInteger, sa.Boolean
    _create(
        "projects",
        "id",
        *_required(name=text),
        *_optional(origin=text, remote_id=big, default_branch=text, checkpoint=text, swept_at=big),
        *_counters("revision", "sweeps_asked", "sweeps_begun"),
        *_optional(last_success_at=big, last_error=text, step=text, progress=text),
        *_optional(quota_remaining=big, quota_limit=big),
        sa.UniqueConstraint("name", name="uq_projects_name"),
    )
    _create("locks", "name", *_required(name=text, token=text, host=text, pid=big, started=text, expires_at=sa.Double))
    for table in ("issues", "requests", "milestones"):
        _create(table, "project_id number", *_required(number=big, record=text), owner="project")
    _create("unseen", "project_id kind number", *_required(kind=text, number=big), owner="project")
    _create(
        "scopes",
        "id",
        *_required(key=text, kind=text, name=text, is_open=flag),
        *_optional(milestone=big, due=sa.Date, url=text, outline=text, harvested=text, aggregated=text, fitted=text),
        *_optional(problem=text, summary=text, assessment_id=small),
        sa.UniqueConstraint("project_id", "key", name="uq_scopes_project_id_key"),
        owner="project",
    )
    _create("changes", "scope_id key", *_required(key=text, position=small, record=text), owner="scope")
    _create(
        "faults",
        "scope_id key",
        *_required(key=text, position=small, time=big, counted=flag, ruling=text),
        *_required(subject=text, reason=text, search=text, record=text),
        owner="scope",
    )
    _index("faults", "scope_id", "position")
    _index("faults", "scope_id", "counted", "position")
    _index("faults", "scope_id", "ruling", "position")
    columns = _required(number=small, period=text, faults=small, complete=flag)
    _create("counts", "scope_id number", *columns, owner="scope")
    _create(
        "assessments",
        "id",
        *_required(created_at=big, borrowed=flag, verdict=text, period=text),
        *_optional(published_at=big, as_of=sa.Date, horizon=small, low=big, median=big, high=big),
        *_required(sparkline=text, digest=text, report=text),
        owner="scope",
    )
    _index("assessments", "scope_id", "id")
    columns = [*_required(milestone=big, record=text), *_optional(issue=big, comment=big)]
    _create("publications", "project_id milestone", *columns, owner="project")
