"""Relations between words by relaxation, after Sekine, Carroll, Ananiadou and Tsujii (1992).

A tuple is a head, a relation and an argument, as in [cut, with, knife]. The tuples that are proposed for one argument
form a group, and compete for a credit of 1. Those that are well attested elsewhere gain, until the credits settle.

`step` chooses one of two ways, with the options in `settings`. Both run the cycle of `shared.relaxation`, and
`user_tables` has the user's items, tuples and distances for both.

`by_parser` is the default:

1. Propose. The parser gives each token its alternatives, which `parsed_tuples` turns into groups of tuples.
2. Relax. `reweighing` multiplies the parser's probabilities by the ratios of `field_counts`, which are kept in `tally`.
   `adaptation` does both on a sample first, and trains the parser further on the outcome.
3. Decide and write. `parsed_results` chooses a tree by the credits, and `parsed_items` answers the user's items.
   Where Spark has counted a larger corpus's trees, `supplied_trees` gives the hypotheses and the items' counts.

`by_grammar` is the paper's:

1. Propose. `matches` finds where the grammar's rules hold, and `proposals` gathers that from the whole corpus into the
   arrays of `tuples`.
2. Relax. `relaxing` uses the paper's scores, or without its preset those of `backoff`.
3. Decide and write. `decisions` chooses one tuple of each group, so that links do not cross, and `results` writes them.
"""
