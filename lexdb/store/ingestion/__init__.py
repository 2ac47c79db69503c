"""Bringing a corpus into line with some files.

`arrivals` reads the files. `relocation` finds which stored files they are, and `matching` which stored documents;
`comparison` joins the two. `plan` then decides each document's fate and name, `account` tells of it, and
`step` does it. `stored` has their queries.

A file goes by its name in the corpus, which is its documents' `source`. A file of records, such as a table, has a
document for each record. docs/ingesting.md gives the rules as users see them.
"""
