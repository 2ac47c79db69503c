"""The DuckDB file. Other layers see it through a `Database` (`database`), which is one transaction.

- Holding it: `connection` gives out the transactions, on an `engine`, with `gate`, `wal` and `failures`.
- Its format: `schema`, `definitions` and `format`. `opening` checks a file, `creation` makes it, and
  `migration` upgrades it.
- Its text: `ingestion` decides what goes in, `writer` appends it with the ids of `lexicon`, and `removal` takes it out.
  `shards` divides it.
- What methods leave: `runs` and `models`. `supplied` has the counts that another engine made for them.
- Its `metadata`, with the types of the fields.
- What users bring: `guard` for their SQL, and `untrusted` for their files.
- Looking after it: `copying`, `upkeep` and `summary`.
"""
