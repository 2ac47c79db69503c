"""Counts that another engine supplies."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "_supplied_counts",
        sa.Column("name", sa.String()),
        sa.Column("key", sa.String()),
        sa.Column("detail", sa.String()),
        sa.Column("frequency", sa.Double()),
    )
