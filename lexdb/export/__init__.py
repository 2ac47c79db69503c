"""The corpus and its results as files for other tools."""
