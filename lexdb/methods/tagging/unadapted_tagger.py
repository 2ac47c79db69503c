"""The tagger of --no-adapt: a hidden Markov model of the source as it is, which learns nothing from the field."""

from lexdb.methods.shared.source import Source
from lexdb.methods.tagging import hmm
from lexdb.methods.tagging.field import Field
from lexdb.methods.tagging.lexicon import Entry, cut_off, field_lexicon
from lexdb.methods.tagging.tagger import Tagger, hmm_decoder

# A guess gives every tag some probability. Those under this are dropped, so that decoding can skip them.
_LEAST_PROBABILITY = 0.001


def make(field: Field, source: Source) -> Tagger:
    """Return a tagger with the source's transitions, its lexicon, and its endings for the words that it lacks."""
    words = field.vocabulary.words
    guesses = dict(zip(words, cut_off(source.guesses(words), _LEAST_PROBABILITY), strict=True))
    lexicon, symbol_of_word = field_lexicon(field, lambda word: Entry(word, "source", guesses[word]))
    # P(t | w) / P(t) ranks sequences of tags as P(w | t) does.
    emissions = lexicon.probabilities / hmm.tag_priors(source.counts)
    model = hmm.Hmm(hmm.smoothed_transitions(source.transitions), emissions)
    return Tagger(hmm_decoder(model, symbol_of_word), source.arrays(), transitions=model.transitions)
