"""CQL and plain words to hits, through an index that is derived from the file.

`finder` takes a query through these steps:

1. `syntax` or `plain` parses it to a `tree`, and `automaton` compiles the tree's pattern.
2. `resolution` answers each test on an attribute's `values`, which gives a set of ids.
3. `planner` picks the anchor: the part of the pattern that the fewest tokens pass.
4. `candidates` reads the anchor's positions from the `index`, and works out where matches could start.
5. One of the `runners` tries the automaton at each start, with its tests as a `program`. Then `constraints` checks
   what follows `::`.
6. `matcher`, which directs steps 3 to 5, applies the strategy.

`concordance` then writes the hits out as lines.
"""
