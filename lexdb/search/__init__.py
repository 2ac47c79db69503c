"""CQL and plain words to hits, through an index that is derived from the file.

`finder` takes a query through these steps:

1. `dialects` tells its notation. `syntax` or `plain` parses it to a `tree`; `simple` is translated to CQL first.
   `rewriting` prepares the tree's pattern, and `automaton` compiles it.
2. `resolution` answers each test on an attribute's `values`, which gives a set of ids. Any other test is one of the
   `expressions`, with their `references` and `functions`.
3. `planner` picks the anchor: the part of the pattern that the fewest tokens pass.
4. `candidates` reads the anchor's positions from the `index`, and works out where matches could start.
5. One of the `runners` tries the automaton at each start, with its tests as a `program`. Then what follows `::` is
   checked, as an expression.
6. `matcher`, which directs steps 3 to 5, applies the strategy.

`one_value` answers a query for a single value from its postings, with none of steps 2 to 6.
`subtrees` matches queries with arrows, each of whose tokens goes through those steps.
`extents` has the clauses that measure distances. `explaining` says why there are no hits, and `coverage` what was
missed. `sorting` and `concordance` then make lines of the hits.

A condition on metadata is parsed by `conditions` and judged by `field_tests`, for `regions` or for `selection`.
"""
