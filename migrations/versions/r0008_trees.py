"""The parser's trees and tuples, and a stamp for their part of the index."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "_token_heads",
        sa.Column("cpos", sa.BigInteger()),
        sa.Column("head", sa.Integer()),
        sa.Column("deprel", sa.Integer()),
        sa.Column("permille", sa.Integer()),
        sa.Column("is_covered", sa.Boolean()),
    )
    op.add_column("_instance_tuples", sa.Column("is_other", sa.Boolean()))
    op.add_column("_shards", sa.Column("tree_stamp", sa.String()))
