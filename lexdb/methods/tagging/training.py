"""From a tagged corpus to a source."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, index_in, normalized, offsets_of
from lexdb.base.sparse import Sparse
from lexdb.errors import LexdbError
from lexdb.methods import counts
from lexdb.methods.tagging import affixes, features, network
from lexdb.methods.tagging.source import Source, lowered_frequencies
from lexdb.store.database import Database
from lexdb.store.queries import named

_MOST_TOKENS = 3_000_000
_MOST_TAGS = 1000
_EPOCHS, _LEAST_STEPS, _MOST_STEPS = 20, 300, 8000


class Tagged(NamedTuple):
    words: Array
    tags: Array  # -1 where a token has none
    bounds: Array


def read_source(db: Database) -> tuple[Source, Tagged]:
    """The files' own tags where there are any, else the tagger's."""
    table = "_tokens" if db.value("SELECT count(pos) FROM _tokens") else "_annotated"
    found = db.table(named("tagging/source").format(tokens=table), {"most": _MOST_TOKENS})
    if not len(found):
        raise LexdbError(
            f"{db.path.name} has no tags, so it cannot be a source. Ingest CoNLL-U or vertical files with tags."
        )
    words = db.column("SELECT word FROM found GROUP BY word ORDER BY count(*) DESC, word", found=found)
    tags = db.column("SELECT DISTINCT pos FROM found WHERE pos NOT NULL ORDER BY pos", found=found)
    if len(tags) > _MOST_TAGS:
        raise LexdbError(f"{db.path.name} has {len(tags):,} tags, over the limit of {_MOST_TAGS}. Check its --columns.")
    word_ids, tag_ids = index_in(found["word"], words), index_in(found["pos"], tags)
    bounds = offsets_of(np.unique(found["sent_id"].to_numpy(), return_counts=True)[1])
    known, edge = tag_ids >= 0, len(tags)
    by_word = sp.csr_array((np.ones(known.sum(), np.int64), (word_ids[known], tag_ids[known])), (len(words), len(tags)))
    before = np.append(counts.neighbors(tag_ids, bounds, -1, edge), tag_ids[bounds[1:] - 1])
    after = np.append(tag_ids, np.full(len(bounds) - 1, edge))
    both = (before >= 0) & (after >= 0)
    transitions = sp.coo_array(
        (np.ones(both.sum(), np.int64), (before[both], after[both])), (edge + 1, edge + 1)
    ).toarray()
    source = Source(
        counts.main_language(db),
        tags,
        words,
        by_word,
        transitions,
        db.column(named("tagging/annotations"), found=found),
    )
    return source, Tagged(word_ids, tag_ids, bounds)


def describe(
    db: Database, source: Source, words: list[str], frequencies: Array, pairs: Sparse, lexicon: dict[str, int]
) -> features.Described:
    """`lexicon` has the words, in lower case, among which related forms are sought."""
    rows: dict[str, int] = {}
    lower = np.array([rows.setdefault(word.lower(), len(rows)) for word in words])
    changes = affixes.of_changes(list(map(affixes.Change.parse, source.changes)))
    parts: dict[str, int] = {}
    part_of = np.array([parts.setdefault(features.last_part(word), len(parts)) for word in rows])
    related = affixes.frequency_matrix(affixes.related_words(db, lexicon, changes), list(parts), changes)
    return features.describe(source, words, frequencies, pairs, related[part_of], lower)


def train(db: Database, source: Source, tagged: Tagged, seed: int) -> Source:
    """With the network's weights, rounded as they are stored."""
    frequencies, size = np.bincount(tagged.words), len(source.words)
    lexicon = lowered_frequencies(source.words, frequencies)
    source.features = features.inventory(source)
    source.changes = [change.feature for change in affixes.learned(list(lexicon)).changes]
    following = counts.neighbors(tagged.words, tagged.bounds, 1, -1)
    inside = following >= 0
    pairs = sp.csr_array((np.ones(inside.sum()), (tagged.words[inside], following[inside])), (size, size))
    described = describe(db, source, source.words, frequencies, pairs, lexicon)
    # A word of an open class may be used quite otherwise in the field, however common it is in the source.
    rare = normalized(source.counts[frequencies <= frequencies.min() + 1].sum(0) + 1e-9)
    openness = normalized(source.counts.toarray() + 1e-9) @ (rare > 0.01)
    forget = np.maximum(3 / (3 + np.array([lexicon[word.lower()] for word in source.words])), 0.3 * openness)
    random = np.random.default_rng(seed)
    source.weights = network.initial(len(source.features), described.evidence.shape[1], len(source.tags), random)
    steps = int(np.clip(_EPOCHS * len(tagged.words) / 800, _LEAST_STEPS, _MOST_STEPS))
    network.train(source.weights, described, *tagged, forget, steps, random)
    return Source.of(source.arrays())
