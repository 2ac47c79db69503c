"""How special each word is to the field: against general language, by its family and parts, and by its company."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, dense_numbers, index_in, string_array
from lexdb.base.notes import note
from lexdb.methods.terms.roles import IS_CONTENT
from lexdb.methods.terms.vocabulary import FAR, NEAR, Vocabulary
from lexdb.stats import general_language
from lexdb.store.database import Database

FITTED_TOKENS = 55_000  # about the size of each text that the weights of the evidence were fitted on
_RAREST_SHARE = 1e-7  # is added to a word's share of general text, so that one which is not listed has a keyness
_RARE_SHARE = 1e-5  # of the field or of general text
_USUAL_KEYNESS = 2.0  # stands in where there is no list of general language, and for a word that has no neighbours
_SHARE_OF_BOUND = 0.01  # of the most that an unlisted compound's share can be, by its parts
_FAMILY_LETTERS = 5  # words that begin with the same letters are a family: corrupt, corruption
_SHORTEST_PART = 4  # letters
_PRIOR_COUNT = 0.5  # is added to a count and to what is expected of it, so that a rare event says little
_PRIOR_OCCURRENCES = 2  # beside a noun, which every adjective is taken to have had
_MOST_BURSTINESS = 2.5
_SPREADS = (-1.5, 1)  # the least and the most
_NEIGHBORS = 10

_NEIGHBORS_QUERY = """
    SELECT lower(word), lower(neighbor) FROM _simsets
    QUALIFY row_number() OVER (PARTITION BY word ORDER BY similarity DESC, neighbor) <= ?
"""


class Specialness(NamedTuple):
    """Each array is by the id of a word, and holds for all the forms that have its stems."""

    frequencies: Array
    keyness: Array  # the log of how many times commoner it is here than in general language
    family_keyness: Array
    part_keyness: Array  # that of the most special word that it begins or ends with, or 0
    company: Array  # the mean keyness of its neighbours in the thesaurus
    burstiness: Array
    spread: Array
    noun_shares: Array
    predicate_shares: Array  # "important" may stand apart from its noun, and "renal" does not


def burstiness(returns: Array, frequencies: Array, tokens: int) -> Array:
    """Return the log of how many times oftener some items come back soon than they would by chance."""
    chance = 1 - np.exp(-frequencies * NEAR / tokens)
    expected = np.maximum(frequencies - 1, 0) * chance
    return np.asarray(np.minimum(np.log((returns + _PRIOR_COUNT) / (expected + _PRIOR_COUNT)), _MOST_BURSTINESS))


def _spread(far_returns: Array, frequencies: Array, tokens: int) -> Array:
    """Return the log of the share that some items reach of the parts of the text which they would reach by chance."""
    expected = 1 + (frequencies - 1) * np.exp(-frequencies * FAR / tokens)
    return np.asarray(np.log(np.maximum(frequencies - far_returns, 1) / expected).clip(*_SPREADS))


def _own_shares(frequencies: Array, tokens: int) -> Array:
    """Return the share of the field's text that some items have.

    Any word of a short text occurs once at least, so the first occurrence counts for no more than in a longer one.
    """
    return np.asarray((frequencies - 1) / tokens + 1 / max(tokens, FITTED_TOKENS))


def _general_shares(words: list[str], language: str) -> Array:
    general = general_language.frequencies(words, language)
    return np.asarray(general.counts / general.size * np.where(general.is_bound, _SHARE_OF_BOUND, 1))


def _keyness(vocabulary: Vocabulary, words: Array, groups: Array, own_shares: Array) -> Array:
    """Return the keyness of some words, each of which goes by all the words of its group, and by its lemma."""
    language = vocabulary.rules.language
    _, first_of_case = np.unique(vocabulary.fold_of[words], return_index=True)
    spellings = [vocabulary.spellings[word] for word in words[first_of_case].tolist()]
    of_groups = np.bincount(groups[first_of_case], _general_shares(spellings, language), groups.max() + 1)
    of_lemmas = _general_shares([vocabulary.usual_lemma(word) for word in words.tolist()], language)
    return np.asarray(np.log(own_shares / (np.maximum(of_groups[groups], of_lemmas) + _RAREST_SHARE)))


def _family_keyness(stems: list[str], frequencies: Array, language: str, tokens: int) -> Array:
    general: dict[str, float] = defaultdict(float)
    for word, share in general_language.shares(language).items():
        general[word[:_FAMILY_LETTERS]] += share
    beginnings = [stem[:_FAMILY_LETTERS] for stem in stems]
    families = dense_numbers(np.array(beginnings, object))
    own_shares = _own_shares(np.bincount(families, frequencies)[families], tokens)
    general_shares = np.array([general[beginning] for beginning in beginnings])
    return _modest_keyness(own_shares, general_shares)


def _modest_keyness(own_shares: Array, general_shares: Array) -> Array:
    """Return a keyness that is near 0 for what is rare in the field."""
    return np.asarray(np.log((own_shares + _RARE_SHARE) / (general_shares + _RARE_SHARE)))


def _part_keyness(stems: list[str], keyness: dict[str, float]) -> Array:
    def best(stem: str) -> float:
        cuts = range(_SHORTEST_PART - 1, len(stem) - _SHORTEST_PART + 2)
        parts = (part for cut in cuts for part in (stem[:cut], stem[cut:]) if len(part) >= _SHORTEST_PART)
        return max((keyness.get(part, 0) for part in parts), default=0)

    return np.maximum(0, [best(stem) for stem in stems])


def _company(db: Database, spellings: list[str], keyness: Array, is_content: Array) -> Array:
    """Return the mean keyness of each word's neighbours among the words of content."""
    lowered = string_array(spelling.lower() for spelling in spellings)
    words, neighbors = (index_in(column, lowered) for column in db.table(_NEIGHBORS_QUERY, [_NEIGHBORS]).columns)
    is_counted = (words >= 0) & (neighbors >= 0) & is_content[neighbors]
    sums = np.bincount(words[is_counted], keyness[neighbors[is_counted]], len(lowered))
    counts = np.bincount(words[is_counted], minlength=len(lowered))
    return np.asarray(((sums + _USUAL_KEYNESS) / (counts + 1))[index_in(lowered, lowered)])


def specialness_of(db: Database, vocabulary: Vocabulary, wanted: Array) -> Specialness:
    """Return how special the words are that have the stems of some wanted ones. It is 0 for all others."""
    language = vocabulary.rules.language
    tokens = int(vocabulary.frequencies.sum())
    all_groups = dense_numbers(np.array(vocabulary.keys, object))
    words = np.flatnonzero(np.isin(all_groups, all_groups[wanted]) & (vocabulary.frequencies > 0))
    stems = [vocabulary.keys[word].lower() for word in words.tolist()]
    groups = dense_numbers(all_groups[words])

    def of_stems(counts: Array) -> Array:
        return np.asarray(np.bincount(groups, counts[words])[groups])

    uses = vocabulary.uses
    frequencies = of_stems(uses.frequencies)
    own_shares = _own_shares(frequencies, tokens)

    if general_language.is_known(language):
        keyness = _keyness(vocabulary, words, groups, own_shares)
        family_keyness = _family_keyness(stems, vocabulary.frequencies[words], language, tokens)
    else:
        note(f"There is no list of general language for {language!r}, so everyday words rank as high as the field's.")
        keyness = np.full(len(words), _USUAL_KEYNESS)
        family_keyness = np.zeros(len(words))
    modest_keyness = _modest_keyness(own_shares, own_shares / np.exp(keyness))
    is_content = IS_CONTENT[vocabulary.roles[words]]
    spellings = [vocabulary.spellings[word] for word in words.tolist()]
    of_words = Specialness(
        frequencies=frequencies,
        keyness=keyness,
        family_keyness=family_keyness,
        part_keyness=_part_keyness(stems, dict(zip(stems, (modest_keyness * is_content).tolist(), strict=True))),
        company=_company(db, spellings, keyness, is_content),
        burstiness=burstiness(of_stems(uses.near_returns), frequencies, tokens),
        spread=_spread(of_stems(uses.far_returns), frequencies, tokens),
        noun_shares=uses.as_noun[words] / uses.frequencies[words],
        predicate_shares=of_stems(uses.as_predicate) / (frequencies + _PRIOR_OCCURRENCES),
    )
    by_id = np.zeros((len(of_words), len(vocabulary.keys)))
    by_id[:, words] = of_words
    return Specialness(*by_id)
