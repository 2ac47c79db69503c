"""A tagger that adapts to a field from its raw text, after Miller, Torii and Vijay-Shanker (2007)."""
