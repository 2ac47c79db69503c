"""What is needed to know a document again: a digest of its text, its file, and the metadata that people gave it."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_POSITIONS_AT_ONCE = 1 << 22
_DIGEST_TEXTS = """
UPDATE _documents SET text_digest = texts.digest
FROM (
    SELECT doc_id, unhex(left(sha256(string_agg(replace(text, ' ', ''), '' ORDER BY sent_id)), 32)) AS digest
    FROM _sentences WHERE doc_id BETWEEN :first AND :last GROUP BY doc_id
) texts
WHERE _documents.doc_id = texts.doc_id
"""


def upgrade() -> None:
    op.add_column("_documents", sa.Column("text_digest", sa.LargeBinary()))
    op.add_column("_documents", sa.Column("given_meta", sa.JSON()))
    op.add_column("_documents", sa.Column("is_kept", sa.Boolean()))
    op.create_table(
        "_sources",
        sa.Column("source", sa.String()),
        sa.Column("is_upload", sa.Boolean()),
        sa.Column("path_digest", sa.LargeBinary()),
        sa.Column("given_meta", sa.JSON()),
        sa.Column("missed_as", sa.String()),
    )
    connection = op.get_bind()
    parts = f"SELECT min(doc_id), max(doc_id) FROM _documents GROUP BY start // {_POSITIONS_AT_ONCE}"
    for first, last in connection.execute(sa.text(parts)).all():
        connection.execute(sa.text(_DIGEST_TEXTS), {"first": first, "last": last})
