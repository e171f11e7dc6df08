"""What it takes to leave idle projects alone, to share a token's limits, and to share a group's milestones."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    for name in ("tracker_news", "git_news"):
        op.add_column("projects", sa.Column(name, sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("projects", sa.Column("last_seen", sa.Text))
    op.add_column("projects", sa.Column("settled_on", sa.Date))
    op.add_column("projects", sa.Column("watched", sa.Text))
    op.add_column("projects", sa.Column("watch_at", sa.Double))
    op.create_index("ix_projects_watch_at", "projects", ["watch_at"])
    # Issues on this tracker are read again, since a status can now dismiss one.
    op.execute("UPDATE projects SET sweeps_asked = sweeps_asked + 1 WHERE origin LIKE '%/api/v4'")
    op.add_column("organisations", sa.Column("survey", sa.Text))
    op.add_column("organisations", sa.Column("all_told_at", sa.Double, nullable=False, server_default="0"))
    op.add_column("sync_work", sa.Column("is_urgent", sa.Boolean, nullable=False, server_default="0"))
    op.add_column("sync_work", sa.Column("gate", sa.Text))
    for name, key, moment in (("gates", "name", "opens_at"), ("full_disks", "place", "seen_at")):
        op.create_table(
            name,
            sa.Column(key, sa.Text, nullable=False),
            sa.Column(moment, sa.Double, nullable=False),
            sa.PrimaryKeyConstraint(key, name=f"pk_{name}"),
        )
    op.create_table(
        "credentials",
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("changed_at", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_credentials"),
    )
    op.create_table(
        "group_milestones",
        sa.Column("project_id", sa.Integer, nullable=False),
        sa.Column("milestone", sa.BigInteger, nullable=False, autoincrement=False),
        sa.Column("is_home", sa.Boolean, nullable=False),
        sa.Column("url", sa.Text, nullable=False),
        sa.Column("issues", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("project_id", "milestone", name="pk_group_milestones"),
        sa.ForeignKeyConstraint(
            ["project_id"], ["projects.id"], name="fk_group_milestones_project_id", ondelete="CASCADE"
        ),
    )
    op.create_index("ix_group_milestones_milestone", "group_milestones", ["milestone"])
