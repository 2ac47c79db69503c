"""Coded lines, corrected tokens and saved queries."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.create_table("_codings", sa.Column("name", sa.String()), sa.Column("categories", sa.ARRAY(sa.String())))
    op.create_table(
        "_coded_lines",
        sa.Column("name", sa.String()),
        sa.Column("start", sa.BigInteger()),
        sa.Column("stop", sa.BigInteger()),
        sa.Column("category", sa.String()),
        sa.Column("hit", sa.String()),
        sa.Column("whereabouts", sa.JSON()),
    )
    op.create_table(
        "_corrections",
        sa.Column("start", sa.BigInteger()),
        sa.Column("stop", sa.BigInteger()),
        sa.Column("lemma", sa.Integer()),
        sa.Column("pos", sa.Integer()),
        sa.Column("upos", sa.Integer()),
        sa.Column("hit", sa.String()),
        sa.Column("whereabouts", sa.JSON()),
    )
    op.create_table(
        "_saved_queries",
        sa.Column("name", sa.String()),
        sa.Column("query", sa.String()),
        sa.Column("options", sa.JSON()),
        sa.Column("saved", sa.DateTime()),
    )
