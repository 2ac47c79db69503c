"""The entries of terms, and people's decisions on them."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("_word_candidates", sa.Column("kind", sa.String()))
    op.add_column("_word_candidates", sa.Column("language", sa.String()))
    op.create_table(
        "_term_forms",
        sa.Column("word", sa.String()),
        sa.Column("variant", sa.String()),
        sa.Column("frequency", sa.BigInteger()),
        sa.Column("is_abbreviation", sa.Boolean()),
        sa.Column("tokens", sa.ARRAY(sa.String())),
        sa.Column("query", sa.String()),
    )
    op.create_table(
        "_term_examples",
        sa.Column("word", sa.String()),
        sa.Column("sent_id", sa.BigInteger()),
        sa.Column("is_definition", sa.Boolean()),
        sa.Column("merit", sa.Double()),
    )
    op.create_table(
        "_term_relations",
        sa.Column("word", sa.String()),
        sa.Column("broader", sa.String()),
        sa.Column("distance", sa.Integer()),
    )
    op.create_table(
        "_glossary",
        sa.Column("word", sa.String()),
        sa.Column("status", sa.String()),
        sa.Column("definition", sa.String()),
        sa.Column("note", sa.String()),
        sa.Column("merged_into", sa.String()),
        sa.Column("kind", sa.String()),
        sa.Column("is_split", sa.Boolean()),
    )
    op.create_table(
        "_glossary_forms",
        sa.Column("word", sa.String()),
        sa.Column("variant", sa.String()),
        sa.Column("tokens", sa.ARRAY(sa.String())),
        sa.Column("is_abbreviation", sa.Boolean()),
    )
    op.create_table(
        "_term_standings",
        sa.Column("word", sa.String()),
        sa.Column("headword", sa.String()),
        sa.Column("is_main", sa.Boolean()),
        sa.Column("is_listed", sa.Boolean()),
        sa.Column("score", sa.Double()),
        sa.Column("frequency", sa.BigInteger()),
    )
