"""The rules that each document was cut by, and the language of what the tagger has learned."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("_documents", sa.Column("cut_by", sa.String()))
    for table in "_related_words", "_domain_lexicon", "_nearest_source_words", "_tag_transitions":
        op.add_column(table, sa.Column("language", sa.String()))
