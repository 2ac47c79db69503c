"""How the network sees a word. Each corpus describes its words from its own counts, in terms that carry over.

The names of a word (`word_names.py`) carry what the source knows of it. The evidence (the likely tags of the words
beside it, its related forms, how it is capitalised) carries what this corpus shows. Evidence is gathered by *type*,
which here is a word in lower case.

A change to what this file gives, or to its constants, would spoil the built-in sources and users' stored models.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, index_in, normalized, slices
from lexdb.base.sparse import Sparse, summing_matrix
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import PLAIN, last_part
from lexdb.methods.tagging import affixes
from lexdb.methods.tagging.word_names import NO_NAME, OWN_NAME, Namer
from lexdb.store.database import Database

# This many of the source's commonest words, such as "the" and "to", are evidence in themselves, beyond their tags.
_INDICATOR_WORDS = 40
# A count of neither case, which takes a large share where a type is too rare for its capitals to tell much.
_UNKNOWN_CASE_COUNT = 0.5
# The network is told a type's frequency up to this one, so that it can tell how far to trust the other evidence.
_AMPLE_FREQUENCY = 30
_SMALL_SHARE = 0.1  # of the corpus's words. For fewer, it is quicker to seek only the forms that they may have.
_TYPES_AT_ONCE = 30_000


class Described(NamedTuple):
    """Some words as the network's input."""

    names: Array  # (words, names of a word): each name's place in the source's `features`, or NO_NAME
    evidence: Array  # (words, kinds of evidence), in 16 bits

    def take(self, words: Array | slice) -> "Described":
        """Return the descriptions of some of the words. They are copies where `words` is an array."""
        return Described(self.names[words], self.evidence[words])


def _distinct(texts: list[str]) -> tuple[list[str], Array]:
    """Return the distinct texts in the order in which they first come, and the place of each text among them."""
    distinct = list(dict.fromkeys(texts))
    return distinct, index_in(texts, distinct)


def _related_frequencies(db: Database, source: Source, types: list[str], form_frequencies: dict[str, int]) -> Sparse:
    """Return the matrix (types, changes) of the frequencies of related forms. "x-rays" has those of "rays"."""
    known_affixes = affixes.of_network(source)
    parts, part_of_type = _distinct([last_part(word) for word in types])
    if len(parts) < _SMALL_SHARE * len(form_frequencies):
        possible = affixes.possible_forms(parts, form_frequencies, known_affixes)
        related = affixes.related_words(db, possible, known_affixes)
    else:  # each portion of a text is described with the same forms
        key = ("related", source.language, *source.changes, len(form_frequencies), sum(form_frequencies.values()))
        related = db.derived(key, lambda: affixes.related_words(db, form_frequencies, known_affixes))
    return affixes.frequency_matrix(related, parts, known_affixes)[part_of_type]


def _cues(source: Source, words: list[str], own_names: Array) -> Array:
    """Return what each word tells of a word beside it: its likely tags, and which indicator word it is, if any."""
    indicators = np.zeros((len(words), _INDICATOR_WORDS), np.float32)
    indicator_words = np.flatnonzero((own_names != NO_NAME) & (own_names <= _INDICATOR_WORDS))
    indicators[indicator_words, own_names[indicator_words] - 1] = 1
    likely_tags = source.guesses([last_part(word).translate(PLAIN) for word in words])
    return np.hstack([likely_tags, indicators])


def _context_evidence(contexts: Sparse, cues: Array, type_frequencies: Array) -> list[Array]:
    """Return the mean cues on one side of each type, and the share of its tokens that have the sentence's edge there.

    `contexts`, (types, words), counts the words on that side. The square roots make small shares count for more.
    """
    mean_cues = contexts @ cues / type_frequencies[:, None]
    edge_shares = np.maximum(0, 1 - contexts.sum(1) / type_frequencies)
    return [np.sqrt(mean_cues, out=mean_cues), np.sqrt(edge_shares)]


def _form_evidence(related: Sparse, type_frequencies: Array) -> Array:
    """Return √(r / (r + f)) for each type and change, where the type has the frequency f and its related form r."""
    cells = related.tocoo()
    shares = cells.data / (cells.data + type_frequencies[cells.row])
    roots = np.sqrt(shares, dtype=np.float32)
    return np.asarray(sp.coo_array((roots, (cells.row, cells.col)), related.shape).toarray())


def _case_evidence(words: list[str], pairs: Sparse, by_type: Sparse) -> Array:
    """Return the shares of each type's tokens that are in lower case, that are not, and that are of unknown case.

    The first token of a sentence is not counted, since its capital tells nothing.
    """
    inner_frequencies = pairs.sum(0)
    is_lower = np.array([word.islower() for word in words])
    lower_counts = by_type @ (inner_frequencies * is_lower)
    other_counts = by_type @ (inner_frequencies * ~is_lower)
    unknown_counts = np.full(len(lower_counts), _UNKNOWN_CASE_COUNT)
    return normalized(np.column_stack([lower_counts, other_counts, unknown_counts]))


def _frequency_evidence(type_frequencies: Array) -> Array:
    """Return each type's log frequency, scaled to go from 0 to 1."""
    return np.asarray(np.minimum(np.log(type_frequencies) / np.log(_AMPLE_FREQUENCY), 1))


class EvidenceColumns(NamedTuple):
    """Where each kind stands in `Described.evidence`. The last column has the frequency."""

    contexts: slice
    forms: slice
    capitals: slice

    @staticmethod
    def of(source: Source) -> "EvidenceColumns":
        """Return the columns for a source."""
        one_side = len(source.tags) + _INDICATOR_WORDS + 1  # the last is for the sentence's edge
        contexts = slice(0, 2 * one_side)
        forms = slice(contexts.stop, contexts.stop + len(source.changes))
        return EvidenceColumns(contexts, forms, capitals=slice(forms.stop, -1))


def describe(
    db: Database, source: Source, words: list[str], frequencies: Array, pairs: Sparse, form_frequencies: dict[str, int]
) -> Described:
    """Return the descriptions of a corpus's words, which have the given `frequencies`.

    `pairs`, (words, words), counts how often the row stands just before the column in a sentence. `form_frequencies`
    has the words, in lower case, among which related forms are sought.
    """
    types, type_of_word = _distinct([word.lower() for word in words])
    related = _related_frequencies(db, source, types, form_frequencies)
    names = Namer(source).numbered(words)
    cues = _cues(source, words, names[:, OWN_NAME])
    by_type = summing_matrix(type_of_word, len(types)).astype(np.float32)  # adds up the rows of each type's words
    type_frequencies = np.maximum(1, by_type @ frequencies).astype(np.float32)

    sides = [by_type @ contexts.astype(np.float32) for contexts in (pairs.T, pairs)]  # the words before, and after
    capitals = _case_evidence(words, pairs, by_type)

    def evidence_of(part: slice) -> Array:
        """Return a row for each of some types."""
        own_frequencies = type_frequencies[part]
        blocks = [block for contexts in sides for block in _context_evidence(contexts[part], cues, own_frequencies)]
        blocks += [_form_evidence(related[part], own_frequencies), capitals[part], _frequency_evidence(own_frequencies)]
        return np.column_stack([block.astype(np.float16) for block in blocks])

    evidence = np.empty((len(words), evidence_of(slice(1)).shape[1]), np.float16)
    for part in slices(len(types), _TYPES_AT_ONCE):
        of_part = np.flatnonzero((type_of_word >= part.start) & (type_of_word < part.stop))
        evidence[of_part] = evidence_of(part)[type_of_word[of_part] - part.start]
    return Described(names, evidence)
