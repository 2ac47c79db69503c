"""A tagger that adapts to a field from its raw text, after Miller, Torii and Vijay-Shanker (2007).

The *source* is what was learned from tagged text of a general kind (`shared/source.py`). The *field* is the text to be
tagged. `step.py` is the place to begin. It takes each of a corpus's languages through these steps:

1. Load the language's source, or learn one from a tagged corpus (`sources.py`; `../build.py` makes the languages' own).
2. Gather the field's words (`field.py`) and the tags that the user has fixed (`fixes.py`).
3. Find each common word's related forms, which differ from it by an affix (`affixes.py`), and the source words whose
   related forms are most like its own (`neighbors.py`, by the measures of `distances.py`).
4. Make one of three taggers, which are all used alike (`tagger.py`).
5. Tag the text, give it lemmas (`shared/lemmas.py`), and write the tables (`results.py`).

The default tagger (`default_tagger.py`) is a small convolutional network (`network.py`):

1. Describe each word by its spelling (`word_names.py`) and by what the field shows of it (`features.py`).
2. Let the fixes and the language's rules correct the network's probabilities (`bias.py`, with `barred_tags.py`).
3. Train the network further on its own surest tags (`training.py`, with `backpropagation.py` and `optimizer.py`).

The paper's tagger (`paper_tagger.py`) is a hidden Markov model (`hmm.py`):

1. Give each word the tags of its entry in the source, of its nearest source words, or of a code (`lexicon.py`).
2. Re-estimate the model on the field's text.

The unadapted tagger (`unadapted_tagger.py`) is the same kind of model, made from the source's counts alone.

`explanation.py` answers `why`, for which `ablation.py` weighs the network's inputs. `scoring.py` answers
`evaluate tag`. `settings.py` has the options.
"""
