"""People's corrections of single tokens, which go before what the files and the tagger say of them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.errors import LexdbError, UsageError, near_miss
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.parts_of_speech import may_be_penn, universal_for_penn
from lexdb.stats.legend import commonest_values
from lexdb.store import lexicon, runs, shards
from lexdb.store.database import Database
from lexdb.text.cleaning import clean_value

# What was corrected of a token before stays, unless it is given anew.
_MERGED = """
    SELECT start, start + 1 AS stop, chosen.hit, coalesce($lemma, lemma)::INTEGER AS lemma,
           coalesce($pos, pos)::INTEGER AS pos, coalesce($upos, upos)::INTEGER AS upos
    FROM chosen LEFT JOIN _corrections USING (start)
"""


class Correction(NamedTuple):
    """What some tokens are to have. None leaves an attribute as it is."""

    lemma: str | None
    pos: str | None
    upos: str | None


def tokens_meant(hits: Hits) -> Array:
    """Return the one token of each hit: its target, or else the hit itself."""
    if hits.targets is None and (hits.spans.lengths > 1).any():
        raise UsageError('The hits have several tokens. Mark the one to correct with @, as in "to" @"cuff".')
    positions = hits.spans.starts if hits.targets is None else hits.targets[hits.targets >= 0]
    if not len(positions):
        raise LexdbError("The query finds no token, so nothing was corrected.")
    return np.unique(positions)


def _tag_id(index: Index, attribute: str, tag: str) -> int:
    """Return the id of a tag. One that neither the tagger nor any file has is refused, since it is likely a slip."""
    values = index.values(index.attribute(attribute))
    ids = values.equal(clean_value(tag))
    if not ids.any():
        raise UsageError(f"The corpus has no {attribute} {tag!r}. {near_miss(tag, values.strings[1:].to_pylist())}")
    return int(ids[0])


def _universal_tag(index: Index, pos_id: int, positions: Array) -> str | None:
    """Return the universal tag that mostly goes with a tag: for the word at some positions, or else for any."""
    universal = index.values("upos")
    if len(universal) == 1:
        return None
    pos = index.values("pos").strings[pos_id].as_py()
    if len(universal.equal(pos)):
        return str(pos)
    tagged_so = index.positions("pos", np.array([pos_id]))
    of_same_words = tagged_so[np.isin(index.at("word", tagged_so), index.at("word", positions))]
    commonest = commonest_values(index, "upos", of_same_words if len(of_same_words) else tagged_so, 1)
    if commonest:
        return commonest[0]
    if may_be_penn(index) and (usual := universal_for_penn(pos)):
        return usual
    raise UsageError(f"No token has the tag {pos!r} yet, so its universal tag is unknown. Give that as --upos.")


def _ids_of(index: Index, correction: Correction, positions: Array) -> dict[str, int | None]:
    lemma, pos, upos = correction
    pos_id = None if pos is None else _tag_id(index, "pos", pos)
    if pos_id and upos is None:
        upos = _universal_tag(index, pos_id, positions)
    ids = {"lemma": None, "pos": pos_id, "upos": None if upos is None else _tag_id(index, "upos", upos)}
    if lemma is not None:
        index.attribute("lemma")  # one lemma in a corpus with none would pass for its annotation
        if not clean_value(lemma):
            raise UsageError("A lemma cannot be empty. To take a correction back, give --undo.")
        ids["lemma"] = int(lexicon.intern(index.db, "lemma", string_array([clean_value(lemma)]))[0])
    return ids


def _delete(db: Database, positions: Array) -> int:
    """Delete the corrections of some tokens, outdate what was made of those tokens, and return their number."""
    shards.restamp(db, "tag_stamp", int(positions.min()), int(positions.max()) + 1)
    runs.tags_changed(db)
    chosen = {"start": positions}
    return int(db.value("DELETE FROM _corrections WHERE start IN (SELECT start FROM chosen)", chosen=chosen))


def correct(index: Index, positions: Array, correction: Correction) -> None:
    """Correct some tokens."""
    chosen = {"start": positions, "hit": index.values("word").of(index.at("word", positions))}
    rows = index.db.table(_MERGED, _ids_of(index, correction, positions), chosen=chosen)
    _delete(index.db, positions)
    index.db.insert("_corrections", rows)


def undo(db: Database, positions: Array) -> None:
    """Take back the corrections of some tokens."""
    if not _delete(db, positions):
        raise LexdbError("None of these tokens has been corrected, so there is nothing to take back.")


def listing(db: Database) -> pa.Table:
    """Return all the corrections, as the view has them."""
    return db.table("FROM _correction_values")
