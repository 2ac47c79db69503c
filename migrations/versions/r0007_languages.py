"""The rules that each document was cut by, the language given to each file, and that of the tagger's tables."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("_documents", sa.Column("cut_by", sa.String()))
    for table in "_sources", "_related_words", "_domain_lexicon", "_nearest_source_words", "_tag_transitions":
        op.add_column(table, sa.Column("language", sa.String()))
