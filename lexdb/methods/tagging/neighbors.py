"""A word's neighbours: the source words whose related forms are most like its own.

The source words that may be neighbours are called exemplars. The paper's tagger takes a word's tags from them. The
other taggers do not, but the tables are written all the same.
"""

from collections.abc import Set
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, normalized, string_array
from lexdb.base.sparse import Sparse
from lexdb.methods.shared.source import Source
from lexdb.methods.tagging import affixes, distances
from lexdb.methods.tagging.field import Field
from lexdb.methods.tagging.lexicon import COMMON_IN_SOURCE, closed_words
from lexdb.methods.tagging.settings import TagSettings
from lexdb.store.database import Database

_SHORTEST_WORD = 3  # as the shortest stem
_LEAST_LISTED_SHARE = 0.02  # of an exemplar's tokens, for a tag to be shown beside it


class _Forms(NamedTuple):
    """Some words in lower case, with their related forms."""

    words: list[str]
    vectors: Sparse  # (words, features): the frequency of each form
    related: pa.Table  # as `affixes.related_words` gives it


def _forms(
    db: Database,
    frequencies: dict[str, int],
    known_affixes: affixes.Affixes,
    min_frequency: int,
    left_out: Set[str] = frozenset(),
) -> _Forms:
    """Return the common alphabetic words among `frequencies`, with the forms that they have there."""
    common_words = (word for word, frequency in frequencies.items() if frequency >= min_frequency)
    words = [word for word in common_words if word.isalpha() and len(word) >= _SHORTEST_WORD and word not in left_out]
    # Rarest first: of source words that are equally near, those are the more like a field's unknown ones.
    words.sort(key=lambda word: (frequencies[word], word))
    related = affixes.related_words(db, frequencies, known_affixes, min_frequency)
    vectors = affixes.frequency_matrix(related, words, known_affixes)
    if not known_affixes.are_classes:
        # The word itself is one of its forms. Suffix classes have it already, as in -ion+ion.
        word_frequencies = np.array([frequencies[word] for word in words], float)
        vectors = sp.hstack([vectors, sp.csr_array(word_frequencies.reshape(-1, 1))], "csr")
    return _Forms(words, vectors, related)


def _exemplars(db: Database, source: Source, known_affixes: affixes.Affixes) -> _Forms:
    """Return the source's common words of open classes, with the forms that they have in the source."""
    rows, counts = source.lowered
    frequencies = dict(zip(rows, counts.sum(1).tolist(), strict=True))
    min_frequency = min(COMMON_IN_SOURCE, max(frequencies.values()))  # a tiny source may have no common word
    return _forms(db, frequencies, known_affixes, min_frequency, left_out=closed_words(source))


def _tag_list(tags: list[str], shares: Array) -> str:
    """Return a word's tags between spaces, likeliest first, given the share of each."""
    likeliest_first = np.argsort(-shares, kind="stable")
    return " ".join(tags[tag] for tag in likeliest_first if shares[tag] >= _LEAST_LISTED_SHARE)


def _write_nearest(
    field: Field, words: list[str], exemplars: list[str], tag_lists: list[str], nearest: distances.Nearest
) -> None:
    """Write a row for each word and each of its neighbours. `tag_lists` has the tags of each exemplar."""
    word_rows = np.repeat(np.arange(len(words)), nearest.exemplars.shape[1])
    exemplar_rows = nearest.exemplars.ravel()
    columns = {
        "word": string_array(words).take(word_rows),
        "source_word": string_array(exemplars).take(exemplar_rows),
        "distance": nearest.distances.ravel(),
        "tags": string_array(tag_lists).take(exemplar_rows),
    }
    field.insert("_nearest_source_words", columns)


def relate_words(field: Field, source: Source, settings: TagSettings) -> dict[str, Array]:
    """Write the related forms and the neighbours of the field's common words.

    For the paper's preset, return P(tag | word) for those words in lower case, as the mean of their neighbours'.
    """
    db = field.index.db
    known_affixes = affixes.of_source(source, settings.preset)
    progress.report("Relating words")
    common = _forms(db, field.form_frequencies, known_affixes, settings.min_frequency)
    exemplars = _exemplars(db, source, known_affixes)
    field.insert("_related_words", common.related)
    if not common.words or not exemplars.words:
        return {}

    nearest = distances.nearest(common.vectors, exemplars.vectors, settings.distance, settings.neighbors)
    source_rows = [source.lowered.rows[word] for word in exemplars.words]
    tag_shares = normalized(source.lowered.counts[source_rows])  # (exemplars, tags)
    tag_lists = [_tag_list(source.tags, shares) for shares in tag_shares]
    _write_nearest(field, common.words, exemplars.words, tag_lists, nearest)
    if settings.preset != "paper":
        return {}
    mean_shares = tag_shares[nearest.exemplars].mean(1)
    return dict(zip(common.words, mean_shares, strict=True))
