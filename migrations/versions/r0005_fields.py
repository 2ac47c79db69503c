"""The types of the metadata, and what is needed to edit it without the files."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    # DuckDB cannot alter a table that the same transaction has updated, as the revision before does.
    op.execute(
        """CREATE TABLE _documents_with_fields AS
           SELECT *, NULL::JSON AS covered_meta, given_meta IS NULL AS is_from_first_release FROM _documents"""
    )
    op.drop_table("_documents")
    op.execute("CREATE TABLE _documents AS FROM _documents_with_fields")
    op.drop_table("_documents_with_fields")
    op.add_column("_subcorpora", sa.Column("syntax", sa.String()))
    op.create_table("_field_types", sa.Column("name", sa.String()), sa.Column("type", sa.String()))
    op.create_table(
        "_fields",
        sa.Column("name", sa.String()),
        sa.Column("type", sa.String()),
        sa.Column("filled", sa.BigInteger()),
        sa.Column("known", sa.BigInteger()),
        sa.Column("tally", sa.ARRAY(sa.BigInteger())),
    )
