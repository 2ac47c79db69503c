"""From files to tokens. Nothing here knows about the database."""
