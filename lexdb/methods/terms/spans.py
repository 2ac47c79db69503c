"""The stretches of text that are built like terms, and the distinct *forms* that they have."""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, hashes_of, offsets_of, slices
from lexdb.methods.shared.passages import passage_of
from lexdb.methods.terms.reading import Reader, Stretch
from lexdb.methods.terms.roles import (
    CONJUNCTION,
    DETERMINER,
    IS_CONTENT,
    IS_NOMINAL,
    IS_NOUN,
    LINK,
    NUMBER,
    PREPOSITION,
)
from lexdb.methods.terms.vocabulary import Vocabulary
from lexdb.search.ranges import Ranges
from lexdb.store.sql_text import named

# How far a span has got. It is a candidate only in the state _WHOLE.
_STATES = range(6)
_FAILED, _OPEN, _MODIFIED, _WHOLE, _AFTER_PREPOSITION, _NUMBERED = _STATES
_MOST_JOINTS = 2  # prepositions and conjunctions in a term
_ROMAN_NUMERAL = "^[IVX./-]+$"
_FORMS_AT_ONCE = 50_000


class Form(NamedTuple):
    """Some words exactly as they are written, with the roles that they have where they first stand as a term."""

    words: tuple[int, ...]
    roles: tuple[int, ...]
    start: int  # the position of that span
    frequency: int  # as a span that is built like a term

    def part(self, start: int, stop: int | None = None) -> "Form":
        """Return some of its words as a form."""
        return Form(self.words[start:stop], self.roles[start:stop], self.start + start, self.frequency)


def form_at(stretch: Stretch, start: int, stop: int, frequency: int) -> Form:
    """Return the form of some places of a stretch."""
    words = tuple(stretch.words[start:stop].tolist())
    roles = tuple(stretch.roles[start:stop].tolist())
    return Form(words, roles, int(stretch.positions[start]), frequency)


def _moves(*, adjectives_precede: bool) -> Array:
    """Return the state that each role leads to from each state, as (states, roles)."""
    moves = np.full((len(_STATES), len(IS_NOUN)), _FAILED, np.int8)
    for state in _OPEN, _MODIFIED, _WHOLE, _AFTER_PREPOSITION, _NUMBERED:
        moves[state, IS_NOMINAL] = _MODIFIED
        moves[state, IS_NOUN] = _WHOLE
    if not adjectives_precede:
        moves[_WHOLE, IS_NOMINAL] = _WHOLE
    moves[_WHOLE, PREPOSITION] = _AFTER_PREPOSITION
    moves[_AFTER_PREPOSITION, DETERMINER] = _OPEN
    moves[[_MODIFIED, _WHOLE], CONJUNCTION] = _OPEN
    moves[[_MODIFIED, _WHOLE], LINK] = _OPEN
    moves[_WHOLE, NUMBER] = _NUMBERED  # as in "type 2 diabetes"
    return moves


def _spans(stretch: Stretch, moves: Array, lengths: range, may_stand_alone: Array) -> Iterator[Ranges]:
    """Yield the spans of each length: any one word of content, and the noun phrases with all those inside them.

    `may_stand_alone` tells, by the id of a word, whether it can be a term by itself.
    """
    roles = stretch.roles
    if 1 in lengths:
        starts = np.flatnonzero(IS_CONTENT[roles] & may_stand_alone[stretch.words])
        yield Ranges(starts, starts + 1)
    starts = np.flatnonzero(IS_NOMINAL[roles])
    states = moves[_OPEN, roles[starts]]
    joints = np.zeros(len(starts), np.int8)
    for length in range(2, lengths.stop):
        last_roles = roles[starts + length - 1]
        states = moves[states, last_roles]
        joints += (last_roles == PREPOSITION) | (last_roles == CONJUNCTION)
        goes_on = (states != _FAILED) & (joints <= _MOST_JOINTS)
        starts, states, joints = starts[goes_on], states[goes_on], joints[goes_on]
        if length in lengths:
            whole_starts = starts[states == _WHOLE]
            yield Ranges(whole_starts, whole_starts + length)


def _family_hashes(vocabulary: Vocabulary) -> Array:
    """Return a number for each word. Their sum over its words of content is the same for most variants of a term."""
    stems = [stem for of_word in vocabulary.stems for stem in of_word]
    hashes = hashes_of(np.array([zlib.crc32(stem.encode()) for stem in stems], np.uint64))
    running = np.append(np.uint64(0), np.cumsum(hashes))
    return np.diff(running[offsets_of(np.array(list(map(len, vocabulary.stems))))])


def _rows(stretch: Stretch, spans: Ranges, running_hashes: Array) -> dict[str, Array]:
    """Return the rows for `term_spans` of some spans that are all of one length."""
    forms = hashes_of(*(stretch.words[spans.starts + offset] for offset in range(spans.lengths.max(initial=1))))
    families = running_hashes[spans.stops] - running_hashes[spans.starts]
    return {"family": families, "form": forms, "start": stretch.positions[spans.starts], "length": spans.lengths}


def _forms_at(reader: Reader, spans: Ranges, frequencies: Array) -> Iterator[Form]:
    """Yield the form of each of some spans of the corpus, which are in order of their starts."""
    for part in slices(spans.size, _FORMS_AT_ONCE):
        sentences = reader.sentences.take(np.unique(reader.sentences.locate(spans.starts[part])))
        stretch = reader.stretch_of(passage_of(sentences))
        places = stretch.places
        starts = places[stretch.positions[places].searchsorted(spans.starts[part])]
        stops = starts + spans.take(part).lengths
        for start, stop, frequency in zip(starts.tolist(), stops.tolist(), frequencies[part].tolist(), strict=True):
            yield form_at(stretch, start, stop, frequency)


def common_forms(
    reader: Reader, vocabulary: Vocabulary, lengths: range, min_frequency: int, most: int
) -> tuple[list[Form], int]:
    """Return the forms of the families that are frequent enough, and the least frequency that they were held to.

    That is above `min_frequency` if there would be more than `most` forms.
    """
    db = reader.index.db
    moves = _moves(adjectives_precede=reader.rules.adjectives_precede)
    may_stand_alone = IS_CONTENT[vocabulary.roles] & reader.spelt(r"\pL.*\pL") & ~reader.spelt(_ROMAN_NUMERAL)
    family_hashes = _family_hashes(vocabulary)
    db.run("CREATE TEMP TABLE term_spans (family UBIGINT, form UBIGINT, start BIGINT, length INTEGER, count INTEGER)")
    for stretch in reader.stretches("Finding noun phrases"):
        content_hashes = family_hashes[stretch.words] * IS_CONTENT[stretch.roles]
        running_hashes = np.append(np.uint64(0), np.cumsum(content_hashes))
        for spans in _spans(stretch, moves, lengths, may_stand_alone):
            db.run(
                "INSERT INTO term_spans SELECT family, form, min(start), length, count(*) FROM spans GROUP BY ALL",
                spans=_rows(stretch, spans, running_hashes),
            )
    starts, stops, frequencies, floors = db.arrays(named("terms/forms"), {"least": min_frequency, "most": most})
    db.run("DROP TABLE term_spans")
    forms = list(_forms_at(reader, Ranges(starts, stops), frequencies))
    return forms, int(floors.max(initial=min_frequency))
