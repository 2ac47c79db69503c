"""The accepted terms of the glossary, as regions. They are not stored: their forms are looked up in the index."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import index_in, offsets_of, string_array
from lexdb.base.notes import note
from lexdb.errors import UsageError, near_miss
from lexdb.search.index import Index
from lexdb.search.phrase_list import Occurrences, PhraseList
from lexdb.search.ranges import Ranges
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


def phrases_of(index: Index, forms: Sequence[Sequence[str]]) -> PhraseList:
    """Return some lists of tokens as phrases of a corpus's ids. One with a word that it lacks is found nowhere."""
    words = index.values("word").strings
    ids = index_in([token for form in forms for token in form], words)
    ids = np.where(ids < 0, len(words), ids).tolist()
    offsets = offsets_of(np.array(list(map(len, forms)), int)).tolist()
    return PhraseList([ids[offsets[number] : offsets[number + 1]] for number in range(len(forms))])


def occurrences_of(index: Index, forms: Sequence[Sequence[str]]) -> Occurrences:
    """Return the positions of some lists of tokens, exactly as they are written and inside sentences."""
    phrases = phrases_of(index, forms)
    first_words = phrases.first_words[phrases.first_words < len(index.values("word"))]
    starts = index.positions("word", first_words)
    return phrases.find(starts, index.sentences.reach(starts), lambda positions: index.at("word", positions))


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
