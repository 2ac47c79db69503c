"""Words from repeated strings, and a segmenter that uses them, after Mori and Nagao (1996).

A *context* is what stands on one side of an occurrence, and a string's *environment* is the distributions of its left
and right contexts, joined. A real word's environment is close to a mixture of those of the parts of speech, which are
learned from a tagged corpus, the *source*. The *word measure* is the distance to the nearest such mixture.

In text that has spaces, the default of `extract` is the package `terms`. Any other run is `step.run`. It works in
characters or in tokens, and `candidate_search` holds steps 1 to 3 together:

1. Read the text and the source: `characters` and `guide` in characters, `token_text` in tokens.
2. Count. `repeats` grows the frequent strings, and `count` in `words` or `token_strings` sums them up as
   `candidates.Strings`. Where `lexdb spark count` has supplied those sums, they are read instead. In characters, the
   sums draw on `character_contexts`, `boundaries` and `function_words`. A large text is counted by portions.
3. Rank. `rank`, in the same two, makes `candidates.Candidates` of the sums: the `environments`, and a merit that
   weighs all the other evidence.
4. Solve for each candidate's word measure and mixture: `simplex`.
5. Score and accept (`step`), and write (`results`). The paper's preset goes by the measure alone, and the default joins
   it to the merit.

`segment` is `segmenting.run`:

1. Read the source (`guide`), and the extracted words that are to join its dictionary (`segmenting`).
2. Train a Markov model of tags and words (`markov`), with a model of the words that it lacks (`unknown_words`). The
   default also trains the model of `boundaries`.
3. Find the likeliest words and tags of each sentence: `lattice`.
4. Write them: `segmenting`.

`settings` has the options of both. A constant stands in the file of its model. Unless its comment credits the paper, it
is lexdb's own choice; docs/accuracy.md has the figures to check a change against.
"""
