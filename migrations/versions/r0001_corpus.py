"""The corpus: documents, sentences, tokens and their counts."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table("_counters", sa.Column("name", sa.String()), sa.Column("value", sa.BigInteger()))
    op.create_table(
        "_documents",
        sa.Column("doc_id", sa.BigInteger()),
        sa.Column("name", sa.String()),
        sa.Column("language", sa.String()),
        sa.Column("start", sa.BigInteger()),
        sa.Column("stop", sa.BigInteger()),
        sa.Column("meta", sa.JSON()),
        sa.Column("source", sa.String()),
        sa.Column("encoding", sa.String()),
        sa.Column("digest", sa.LargeBinary()),
    )
    op.create_table(
        "_sentences",
        sa.Column("sent_id", sa.BigInteger()),
        sa.Column("doc_id", sa.BigInteger()),
        sa.Column("start", sa.BigInteger()),
        sa.Column("stop", sa.BigInteger()),
        sa.Column("text", sa.String()),
    )
    op.create_table(
        "_tokens",
        sa.Column("cpos", sa.BigInteger()),
        sa.Column("doc_id", sa.BigInteger()),
        sa.Column("sent_id", sa.BigInteger()),
        sa.Column("word", sa.Integer()),
        sa.Column("space", sa.Boolean()),
        sa.Column("lemma", sa.Integer()),
        sa.Column("pos", sa.Integer()),
        sa.Column("upos", sa.Integer()),
        sa.Column("head", sa.Integer()),
        sa.Column("deprel", sa.Integer()),
        sa.Column("extras", sa.ARRAY(sa.Integer())),
    )
    op.create_table("_extra_attributes", sa.Column("slot", sa.Integer()), sa.Column("name", sa.String()))
    op.create_table(
        "_lexicon", sa.Column("attribute", sa.String()), sa.Column("id", sa.Integer()), sa.Column("value", sa.String())
    )
    op.create_table(
        "_regions",
        sa.Column("name", sa.String()),
        sa.Column("doc_id", sa.BigInteger()),
        sa.Column("start", sa.BigInteger()),
        sa.Column("stop", sa.BigInteger()),
        sa.Column("attributes", sa.JSON()),
    )
    op.create_table(
        "_word_counts",
        sa.Column("word", sa.Integer()),
        sa.Column("frequency", sa.BigInteger()),
        sa.Column("documents", sa.BigInteger()),
    )
    op.create_table(
        "_shards",
        sa.Column("start", sa.BigInteger()),
        sa.Column("stop", sa.BigInteger()),
        sa.Column("stamp", sa.String()),
        sa.Column("tag_stamp", sa.String()),
        sa.Column("class_stamp", sa.String()),
    )
    op.create_table(
        "_subcorpora",
        sa.Column("name", sa.String()),
        sa.Column("conditions", sa.ARRAY(sa.String())),
        sa.Column("query", sa.String()),
        sa.Column("unit", sa.String()),
    )
