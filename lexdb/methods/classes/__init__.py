"""Word classes from the contexts of words, after Futrelle and Gauch (1993)."""
