"""Word classes from the contexts of words, after Futrelle and Gauch (1993).

Words that differ only in ways that say nothing of their class share a *form*. The leaves of the tree that is cut into
classes are *units*: the commonest forms under the paper's preset, and *fine classes* of all forms by default. A form's
*profile* is the counts of its contexts, position by position. A *sense* is a cluster of a form's occurrences that is
counted as a form of its own.

`classes` (step.py) goes through these steps:

1. Fold the words into forms (forms.py), and count the forms beside each other (corpus_contexts.py, contexts.py).
2. Build a tree over units, and cut it into classes (model.py, tree.py).
   - The paper merges the forms whose vectors of mutual information are most alike (paper.py).
   - The default finds fine classes by exchange (exchange.py), and merges those that behave alike (class_tree.py). Both
     also look at spelling (features.py).
3. With `split`, cluster the occurrences of some words into senses, and do step 2 again until they settle (feedback.py).
4. Make a vector for each word (thesaurus.py, syntactic_contexts.py), and list its nearest words (simsets.py).
   - The paper has the vectors of step 2.
   - The default has positive PMI over a wider window, reduced by SVD (svd.py).
5. Write the tree of words (word_tree.py).
   - The paper's is the tree of step 2.
   - The default hangs the commonest forms under their fine classes.
6. Class the tokens (token_classes.py).
   - In the paper, a token has the class of its form.
   - By default, its context can speak for another.
7. Write each word's class and name the classes (word_classes.py), and keep the model for later questions (stored.py).

`step.extend` does step 6 alone, for a small batch.

`disambiguate` (disambiguation.py) clusters single occurrences as step 3 does (occurrences.py). The paper describes an
occurrence by its context words, and the default by the fine classes that could stand in its place (substitutes.py).
Both operations number their clusters by size and can spread known tags over them (clusters.py).

`similar`, `place` and the exports of the tree read a finished run (lookup.py).

The options are in settings.py. Each weight stands at the top of its step's file, and is lexdb's own unless a source is
named. docs/accuracy.md has the figures by which to judge a change to one.
"""
