"""The workbench's pages. Each is a function and a template of the same name, and its address holds all of its state.

The function is given a `view` of the request, and calls operations. What changes the corpus is sent to the API by the
scripts in static/, so a page itself only ever reads.

| Module | Pages |
|---|---|
| `corpus_pages` | The corpus, and SQL |
| `choice_page` | Choosing texts by their metadata |
| `search_page`, `reading_pages` | Concordances; a document, a sentence and the legend of tags |
| `count_pages`, `trend_page`, `word_page` | Lists, collocates and keywords; trends; one word or two |
| `codes_page` | The counts of coded lines |
| `glossary_page` | Going through the terms |
| `result_pages` | What the methods learned |

`searches` and `picks` read a search and a choice of texts from an address. `wording` and `advice` put the operations'
names and notes in the pages' terms, and `charts` and `drawings` lay out the pictures.
"""
