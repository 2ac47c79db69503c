"""Bringing a corpus into line with some files.

`arrivals` reads the files. `relocation` finds which stored files they are, and `matching` which stored documents;
`comparison` joins the two. `plan` then decides each document's fate and name, `account` tells of it, and
`step` does it.
"""
