"""Runs the revisions inside the transaction that lexdb.store.migration has begun."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table="_lexdb_version")
context.run_migrations()
