"""The glossary: what people decide about terms, and what follows from it.

`_glossary` has only what people have said, under the words that they said it of. `editing` changes it, with the
`changes` of a command or of a spreadsheet. No method does.

After each change, and after each `extract`, `standings` works out anew what the decisions mean for the candidates:

1. `kept_forms` gives each word the forms that it had when it was decided on.
2. `lookup` finds the candidate that any other word stands for.
3. `added` makes a candidate of a word that `extract` did not find.
4. `reranking` puts the undecided ones in a new order.

`listing` gives the entries as rows.
"""
