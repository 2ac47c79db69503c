"""From files to tokens. Nothing here knows about the database.

1. `inputs` finds the files that the user named, and `disk` gives each its name in the corpus.
2. `files` unpacks each into streams of bytes, and `encodings` turns those into text.
3. One of the `readers` makes documents of it, to which `metadata` adds what was given beside the files.
4. `parsing` turns pieces of documents into batches of tokens. Raw text goes through `paragraphs`, `sentences` and
   `tokenizer`, or `japanese`. What these know of each language is in `languages`.

`given_texts` makes a file of what a program hands over. `findings` gathers what the readers have to tell, `oddities`
among it. `prose` tells running text from other strings. `document` has the shapes that pass between the steps. `tables`
reads any table that a user gives, and `grammar` a grammar file. `writing` is the way back, from tokens to lines.
`numbers` and `dates`, with `days`, read the values of metadata as `intervals`.
"""
