"""Bounds on input, far above real use, that keep a hostile or broken file from taking all time and memory."""

MAX_TOKEN_CHARACTERS = 100_000
MAX_DOCUMENT_CHARACTERS = 500_000_000
MAX_COLUMNS = 64  # of a vertical file
MAX_NESTING = 256  # of elements, or of metadata
# Documents are parsed in pieces of about this size, so it also bounds a sentence of raw text.
PIECE_CHARACTERS = 4_000_000
# Compressed data may grow this many times, once it has grown beyond the allowance.
MAX_EXPANSION = 500
EXPANSION_ALLOWANCE = 256 << 20  # bytes
MAX_ARCHIVE_NESTING = 3
