"""Which terms are kinds of others: by their heads, as "heart failure" is a failure, and by what sentences say."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.terms.entries import Entries
from lexdb.methods.terms.roles import CONJUNCTION, IS_CONTENT, IS_NOUN
from lexdb.methods.terms.vocabulary import Vocabulary

_SHORTEST_PART = 4  # letters, in a compound that is one word


class Relation(NamedTuple):
    """An entry and a broader one. `distance` is as in `_term_relations`."""

    narrower: int
    broader: int
    distance: int


def _by_heads(entries: Entries, is_term: Array) -> Iterator[Relation]:
    """Yield the phrases with the shorter terms that have their heads. "A and B" is no kind of B."""
    inner, outer, has_head, distances = entries.nestings
    has_conjunction = entries.sums(entries.roles == CONJUNCTION) > 0
    is_kind = has_head & is_term[inner] & is_term[outer] & ~has_conjunction[outer]
    yield from map(Relation, outer[is_kind].tolist(), inner[is_kind].tolist(), distances[is_kind].tolist())


def _by_last_parts(entries: Entries, is_term: Array, vocabulary: Vocabulary) -> Iterator[Relation]:
    """Yield the compounds that are one word with the terms that they end in, where the text has the rest as a word."""
    linking_letters = vocabulary.rules.linking_letters
    if not linking_letters:
        return
    words = {
        entries.entries[number].key: number for number in np.flatnonzero(is_term & (entries.lengths == 1)).tolist()
    }
    content_words = np.flatnonzero(IS_CONTENT[vocabulary.roles]).tolist()
    stems = {vocabulary.keys[word] for word in content_words}
    for key, number in words.items():
        for cut in range(_SHORTEST_PART, len(key) - _SHORTEST_PART + 1):
            first_parts = (key[:cut].removesuffix(letters) for letters in ["", *linking_letters])
            if key[cut:] in words and not stems.isdisjoint(first_parts):
                yield Relation(number, words[key[cut:]], cut)


def relations(
    entries: Entries, vocabulary: Vocabulary, is_name: Array, said: Counter[tuple[int, int]], least_said: int
) -> list[Relation]:
    """Return the relations of some entries. `said` counts the sentences that call one a kind of another."""
    is_noun = IS_NOUN[entries.word_classes]
    is_term = is_noun & ~is_name
    by_sentences = [
        Relation(narrower, broader, 0)
        for (narrower, broader), count in said.items()
        if count >= least_said and count > said[broader, narrower] and is_noun[narrower] and is_term[broader]
    ]
    by_words = [*_by_heads(entries, is_term), *_by_last_parts(entries, is_term, vocabulary)]
    built_on = {(relation.narrower, relation.broader) for relation in by_words}
    return by_words + [relation for relation in by_sentences if (relation.broader, relation.narrower) not in built_on]
