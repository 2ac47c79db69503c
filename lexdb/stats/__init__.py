"""Frequencies, n-grams, collocates, keywords and sketches. The measures themselves are SQL macros."""
