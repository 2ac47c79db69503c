"""The DuckDB file: opening it, its schema, putting documents in and taking them out, and users' SQL."""
