"""Scopes that are hidden or have failed, a release line's backports, and what the bot wrote for any kind of scope."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("scopes", sa.Column("is_hidden", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("scopes", sa.Column("failure", sa.Text))
    op.add_column("publications", sa.Column("scope_key", sa.Text))
    op.execute("UPDATE publications SET scope_key = 'milestone-' || CAST(milestone AS TEXT)")
    with op.batch_alter_table("publications") as publications:
        publications.drop_constraint("pk_publications", type_="primary")
        publications.drop_column("milestone")
        publications.alter_column("scope_key", existing_type=sa.Text, nullable=False)
        publications.create_primary_key("pk_publications", ["project_id", "scope_key"])
    for name in ("worklists", "backport_labels"):
        op.create_table(
            name,
            sa.Column("scope_id", sa.Integer, nullable=False),
            sa.Column("record", sa.Text, nullable=False),
            sa.PrimaryKeyConstraint("scope_id", name=f"pk_{name}"),
            sa.ForeignKeyConstraint(["scope_id"], ["scopes.id"], name=f"fk_{name}_scope_id", ondelete="CASCADE"),
        )
