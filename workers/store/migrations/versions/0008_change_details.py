"""What a change's page and the ledger's filters need, more of each report's gist, and sessions that were ended."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def _of_scope(table: str) -> tuple[sa.Column[int], sa.ForeignKeyConstraint]:
    owner = sa.ForeignKeyConstraint(["scope_id"], ["scopes.id"], name=f"fk_{table}_scope_id", ondelete="CASCADE")
    return sa.Column("scope_id", sa.Integer, nullable=False), owner


def upgrade() -> None:
    op.add_column("assessments", sa.Column("other_issues", sa.Integer))
    op.add_column("assessments", sa.Column("other_blockers", sa.Integer))
    op.add_column("assessments", sa.Column("bugs_chance", sa.Double))
    op.add_column("assessments", sa.Column("bugs_status", sa.Text))
    op.add_column("assessments", sa.Column("latent_note", sa.Text))
    texts = "component release cohort origin_commit origin_change origin_subject origin_cohort impact".split()
    flags = "is_repair is_product is_in_cohort has_escaped".split()
    details = op.create_table(
        "change_details",
        *_of_scope("change_details"),
        sa.Column("key", sa.Text, nullable=False),
        *(sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false()) for name in flags),
        sa.Column("lines", sa.Integer),
        *(sa.Column(name, sa.Text) for name in texts),
        sa.PrimaryKeyConstraint("scope_id", "key", name="pk_change_details"),
    )
    for column in ("is_repair", "cohort", "origin_change", "origin_cohort"):
        op.create_index(f"ix_change_details_scope_id_{column}_key", "change_details", ["scope_id", column, "key"])
    op.create_table(
        "detail_states",
        *_of_scope("detail_states"),
        sa.Column("record", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("scope_id", name="pk_detail_states"),
    )
    op.create_table(
        "ended_sessions",
        sa.Column("signature", sa.Text, nullable=False),
        sa.Column("expires_at", sa.BigInteger, nullable=False),
        sa.PrimaryKeyConstraint("signature", name="pk_ended_sessions"),
    )
    _copy_repairs(details)


def _copy_repairs(details: sa.Table) -> None:
    """Let repairs be found by their origins before the next sync, which a closed milestone never gets."""
    connection = op.get_bind()
    repairs = sa.text("SELECT key, repair FROM traces WHERE scope_id = :scope AND repair IS NOT NULL")
    for scope in connection.scalars(sa.text("SELECT scope_id FROM tracings")).all():
        rows = []
        for key, repair in connection.execute(repairs, {"scope": scope}).all():
            origin = json.loads(repair).get("origin") or {}
            named = {"origin_commit": origin.get("commit"), "origin_change": origin.get("change")}
            rows.append({"scope_id": scope, "key": key, "is_repair": True, **named})
        if rows:
            connection.execute(details.insert(), rows)
