"""What a CoNLL-U file has besides its words, so that it can be exported as it came."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "_conllu_details",
        sa.Column("cpos", sa.BigInteger()),
        sa.Column("doc_id", sa.BigInteger()),
        sa.Column("comments", sa.String()),
        sa.Column("nodes_before", sa.String()),
        sa.Column("nodes_after", sa.String()),
        sa.Column("misc", sa.String()),
        sa.Column("lacks_xpos", sa.Boolean()),
    )
