"""Webhook deliveries, and the work that they and the timer record."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "deliveries",
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("received_at", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_deliveries"),
    )
    op.create_table(
        "sync_work",
        sa.Column("project", sa.Text, nullable=False),
        sa.Column("sync_at", sa.Double, nullable=False),
        sa.Column("event_at", sa.Double),
        sa.Column("held_until", sa.Double, nullable=False, server_default="0"),
        sa.Column("step", sa.Text),
        sa.Column("resend_at", sa.Double),
        sa.Column("is_running", sa.Boolean, nullable=False, server_default="0"),
        sa.Column("failures", sa.Integer, nullable=False, server_default="0"),
        sa.Column("syncs", sa.BigInteger, nullable=False, server_default="0"),
        sa.Column("has_synced", sa.Boolean, nullable=False, server_default="0"),
        sa.PrimaryKeyConstraint("project", name="pk_sync_work"),
    )
    op.create_table(
        "refresh_requests",
        sa.Column("project", sa.Text, nullable=False),
        sa.Column("asker", sa.Text, nullable=False),
        sa.Column("asker_id", sa.BigInteger),
        sa.Column("received_at", sa.Double, nullable=False),
        sa.Column("send_at", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("project", "asker", name="pk_refresh_requests"),
    )
    for table, column in (("deliveries", "received_at"), ("sync_work", "sync_at"), ("sync_work", "resend_at")):
        op.create_index(f"ix_{table}_{column}", table, [column])
