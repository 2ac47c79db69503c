"""Frequencies, n-grams, collocates, keywords and sketches."""
