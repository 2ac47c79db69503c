"""Words and terms from repeated strings, and a segmenter that uses them, after Mori and Nagao (1996)."""
