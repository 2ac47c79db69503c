"""Alembic revisions. A released one is never edited; any change to a table or a view needs a new one."""
