"""Relations between words by relaxation, after Sekine, Carroll, Ananiadou and Tsujii (1992).

A tuple is a head, a relation and an argument, as in [cut, with, knife]. The tuples that are proposed for one argument
form a group, and compete for a credit of 1. Those that are well attested elsewhere gain, until the credits settle.

`step.run` takes these steps, with the options in `settings`:

1. Propose. `matches` finds where the grammar's rules hold, and `proposals` gathers that from the whole corpus into the
   arrays of `tuples`. `user_tables` adds the user's items, tuples and distances.
2. Relax. `relaxing` runs the cycle of `shared.relaxation`, with the paper's scores, which are there too, or with the
   default ones of `backoff`.
3. Decide. `decisions` chooses one tuple of each group, so that links do not cross.
4. Write. `results` fills the file's tables, and `user_tables` answers the user's rows.
"""
