"""CQL and plain words to hits, through an index that is derived from the file."""
