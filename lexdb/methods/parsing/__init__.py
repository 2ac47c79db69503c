"""A graph-based dependency parser on the tagger's encoder. It gives each token its likely heads and relations.

A parser (`parser.py`) is a source of the tagger with a further network (`network.py`). `sources.py` loads a language's
own, or learns one from a treebank (`treebank.py`, then `training.py` with `backpropagation.py`).

`field_parser.py` fits a parser to some text, whose words it describes as the tagger does. `alternatives.py` turns the
network's scores into the alternatives that `attach` weighs, and chooses among them so that they make a tree
(`trees.py`).
"""
