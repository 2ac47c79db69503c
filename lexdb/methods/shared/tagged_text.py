"""Reading a tagged corpus, to learn from it."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array, index_in, offsets_of
from lexdb.errors import LexdbError
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.passages import transition_pairs
from lexdb.methods.shared.source import Source
from lexdb.store.database import Database
from lexdb.store.queries import named

_MOST_TOKENS = 3_000_000


_MOST_TAGS = 1000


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
    before, after = transition_pairs(tag_ids, bounds, edge)
    both = (before >= 0) & (after >= 0)
    transitions = sp.coo_array(
        (np.ones(both.sum(), np.int64), (before[both], after[both])), (edge + 1, edge + 1)
    ).toarray()
    source = Source(
        main_language(db),
        tags,
        words,
        by_word,
        transitions,
        db.column(named("tagging/annotations"), found=found),
    )
    return source, Tagged(word_ids, tag_ids, bounds)
