"""The accepted terms of the glossary, as regions. They are not stored: their forms are looked up in the index."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import index_in, string_array
from lexdb.base.notes import note
from lexdb.errors import UsageError, near_miss
from lexdb.search.index import Index
from lexdb.search.phrase_list import Occurrences, PhraseList
from lexdb.search.ranges import NO_POSITIONS, Ranges
from lexdb.store import runs
from lexdb.store.metadata.field import Field

_KEY = "word"  # their one attribute
_ACCEPTED_COUNT = "SELECT countif(status = 'accepted') FROM _glossary"
_FORMS = """
    SELECT headword, tokens FROM _term_forms JOIN _term_standings USING (word)
    WHERE headword IN (SELECT word FROM _glossary WHERE status = 'accepted')
    ORDER BY ALL
"""


class _Terms(NamedTuple):
    spans: Ranges
    headwords: Field


def _ids_of(index: Index, forms: Sequence[Sequence[str]]) -> list[list[int]]:
    """Return some lists of tokens as ids. A word that the corpus lacks gets the one after the last."""
    words = index.values("word").strings
    ids = index_in([token for form in forms for token in form], words)
    ids = np.where(ids < 0, len(words), ids).tolist()
    return [ids[start:stop] for start, stop in pairwise(accumulate(map(len, forms), initial=0))]


def phrases_of(index: Index, forms: Sequence[Sequence[str]]) -> PhraseList:
    """Return some lists of tokens as phrases of a corpus's ids. One with a word that it lacks is found nowhere."""
    return PhraseList(_ids_of(index, forms))


def occurrences_of(index: Index, forms: Sequence[Sequence[str]]) -> Occurrences:
    """Return the positions of some lists of tokens, exactly as they are written and inside sentences.

    Each is sought where its rarest word stands.
    """
    phrases = _ids_of(index, forms)
    frequencies = np.append(index.frequencies("word"), 0)
    rarest_by_place = defaultdict(set)
    for phrase in phrases:
        place = int(frequencies[phrase].argmin())
        rarest_by_place[place].add(phrase[place])
    by_place = [index.positions("word", np.array(sorted(ids))) - place for place, ids in rarest_by_place.items()]
    starts = np.unique(np.concatenate([NO_POSITIONS, *by_place]))
    return PhraseList(phrases).find(starts, index.sentences.reach(starts), partial(index.at, "word"))


def _terms(index: Index) -> _Terms:
    def find() -> _Terms:
        rows = index.db.rows(_FORMS)
        found = occurrences_of(index, [tokens for _, tokens in rows])
        headwords = string_array(headword for headword, _ in rows).take(found.phrases)
        return _Terms(Ranges(found.starts, found.stops), Field(f"term.{_KEY}", "term", headwords, None, None))

    return index.db.derived_from_decisions("accepted terms", find)


def spans(index: Index) -> Ranges:
    """Return all the occurrences of the accepted terms, with those inside others. Say if any may be missing."""
    db = index.db
    if not db.derived_from_decisions("has accepted terms", lambda: db.value(_ACCEPTED_COUNT)):
        note("No term has been accepted yet. Accept some with `lexdb glossary --accept`.")
    elif db.derived("terms are stale", lambda: runs.is_stale(db, "extract")):
        note("Variants that are new since the last `lexdb extract` are not found. Run `lexdb analyze`.")
    return _terms(index).spans


def field(index: Index, key: str) -> Field:
    """Return an attribute of the regions of `spans`."""
    if key != _KEY:
        raise UsageError(f"A <term> has no attribute {key!r}. {near_miss(key, [_KEY])}")
    return _terms(index).headwords
