"""How much text each method has learned from, and how much its results cover."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "_growth",
        sa.Column("method", sa.String()),
        sa.Column("learned_stop", sa.BigInteger()),
        sa.Column("learned_tokens", sa.BigInteger()),
        sa.Column("stop", sa.BigInteger()),
        sa.Column("tokens", sa.BigInteger()),
        sa.Column("is_outdated", sa.Boolean()),
    )
