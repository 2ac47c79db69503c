"""The terms of text that has spaces, as entries of a glossary.

A *form* is some words exactly as they are written. An *entry* is the forms that are variants of one term. Its
occurrences are all the places where one of those forms stands, whatever the tags there, so a search finds just them.

`step.run` takes each language in turn. `rules` has what its terms.toml says, and `reading` gives its text a stretch at
a time, with the tokens' `roles`. `judging` holds steps 1 to 4 together, and `writing` the rest.

1. Learn each word's lemma, role and capitals: `vocabulary`.
2. Find the forms that are built like terms (`spans`), and gather them (`variants`, `abbreviations`) into `entries`.
3. Count how each entry is used (`usage`), take Mori and Nagao's `measure` of it, and weigh its words' `specialness`.
4. Tell the `names`, and add up the `evidence` to a score.
5. Make the `headwords`, which in some languages need the `nominative`.
6. Choose `examples` and find `relations`, both with the help of `cues`.
7. Keep what re-ranking needs: `stored`.

`step.extend` is for a small batch, whose variants, occurrences and examples `extending` adds to the entries that there
are. `form_counts` counts for it, and for a file whose text is a sample.
"""
