"""Choosing each entry's sentences: whole, short and typical ones, and those that are worded as definitions.

A sentence is judged much as GDEX does it (Kilgarriff and others, 2008).
"""

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse, cells_at
from lexdb.methods.extraction.environments import Contexts
from lexdb.methods.terms.cues import CueReader, Said
from lexdb.methods.terms.reading import STOP, Reader, Stretch
from lexdb.methods.terms.usage import is_whole
from lexdb.search.phrase_list import Occurrences, PhraseList
from lexdb.stats.word_kinds import KINDS, kinds_at
from lexdb.store.sql_text import named

EXAMPLES = 3  # for each entry
DEFINITIONS = 5

_BEST_LENGTHS = (8, 22)  # tokens
_HALVING_TOKENS = {"shorter": 2, "longer": 15}  # so many outside those halve a sentence's merit
_RARE_FREQUENCY = 2  # a word up to this is rare
_SMALL_LETTER_OR_SIGN = r"^\p{Ll}|^\PL"
_DISTRACTING = r"\d|^[^\pL.,'’。、-]"  # a number, or a sign that plain prose does without
# What is left of the merit for each fault.
_UNFINISHED = 0.2  # it does not begin with a capital, or does not end with a stop
_NO_VERB = 0.5
_NO_SUBJECT = 0.4  # as a title has none
_OPENS_WITH_PRONOUN = 0.7  # so it leans on the sentence before
_FOR_EACH_SIGN = 0.85  # a number, a bracket or the like
_FOR_EACH_RARE_WORD = 0.93
_INSIDE_LONGER_PHRASE = 0.3
ABBREVIATED = 0.5
_ONLY_CLASSED = 0.5  # "X is a problem" defines less surely than "X is defined as"
_TYPICAL_GAIN = 0.25  # the most that the usual context adds, on each side


def _sentence_merits(reader: Reader, stretch: Stretch, word_merits: Array) -> Array:
    """Return, from 0 to 1, how well each sentence of a stretch can stand alone. `word_merits` is by id."""
    firsts = stretch.firsts
    lasts = stretch.edges[1:] - 1
    lengths = lasts - firsts + 1
    shortest, longest = _BEST_LENGTHS
    halvings = np.maximum(0, shortest - lengths) / _HALVING_TOKENS["shorter"]
    halvings += np.maximum(0, lengths - longest) / _HALVING_TOKENS["longer"]
    kinds = kinds_at(reader.index, stretch.positions) if reader.has_tags else np.zeros(len(stretch.words))
    has_verb = np.logical_or.reduceat(kinds == KINDS.index("verb"), firsts)
    is_subject = reader.is_subject_label[reader.ids_at("deprel", stretch)]
    is_under_root = stretch.heads[stretch.heads] == 0
    has_subject = np.logical_or.reduceat(is_subject & is_under_root, firsts)
    opens_well = ~reader.spelt(_SMALL_LETTER_OR_SIGN)[stretch.words[firsts]]
    is_finished = opens_well & reader.spelt(STOP)[stretch.words[lasts]]
    merits = 0.5**halvings * np.multiply.reduceat(word_merits[stretch.words], firsts)
    merits *= np.where(is_finished, 1, _UNFINISHED)
    merits *= np.where(has_verb, 1, _NO_VERB)
    merits *= np.where(has_subject, 1, _NO_SUBJECT)
    merits *= np.where(kinds[firsts] == KINDS.index("pronoun"), _OPENS_WITH_PRONOUN, 1)
    return np.asarray(merits)


def _word_merits(reader: Reader) -> Array:
    """Return, by the id of a word, what it leaves of the merit of a sentence."""
    merits = np.where(reader.index.frequencies("word") <= _RARE_FREQUENCY, _FOR_EACH_RARE_WORD, 1.0)
    merits[reader.spelt(_DISTRACTING)] = _FOR_EACH_SIGN
    merits[0] = 1
    return merits


def typicality(environments: Sparse, contexts: Contexts, found: Occurrences, entries: Array) -> Array:
    """Return, from 1 up, how usual each occurrence's contexts are for its entry. `environments` has a row for each."""
    left = cells_at(environments, entries, contexts.left[found.starts])
    right = cells_at(environments, entries, contexts.right[found.stops] + len(contexts.names))
    return np.asarray(1 + _TYPICAL_GAIN * (left + right))


class Examples:
    """Gathers the best sentences of some entries, a stretch at a time."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._db = reader.index.db
        self._word_merits = _word_merits(reader)
        self._db.run("CREATE TEMP TABLE examples (entry INTEGER, start BIGINT, is_definition BOOLEAN, merit DOUBLE)")

    def add(self, stretch: Stretch, found: Occurrences, entries: Array, said: Said, weights: Array) -> None:
        """Keep the best of some occurrences. `entries` has the entry of each, and `weights` scale their merits."""
        sentences = stretch.sentences[found.starts]
        merits = _sentence_merits(self._reader, stretch, self._word_merits)[sentences]
        merits *= np.where(said.is_classed & ~said.is_defined, _ONLY_CLASSED, 1)
        merits *= np.where(is_whole(stretch, found), 1, _INSIDE_LONGER_PHRASE)
        merits *= weights
        firsts = stretch.firsts
        occurrences = {
            "entry": entries,
            "start": stretch.positions[firsts[sentences]],
            "is_definition": said.is_definition,
            "merit": merits,
            # Sentences that are the same have the same sum, and few others do.
            "wording": np.add.reduceat(stretch.words.astype(np.int64) ** 2, firsts)[sentences],
        }
        self._db.run(named("terms/gather_examples"), {"most": DEFINITIONS}, occurrences=occurrences)

    def write(self, headwords: list[str]) -> None:
        """Write the best of all, under the headword of each entry."""
        entries = {"entry": np.arange(len(headwords)), "word": headwords}
        self._db.run(named("terms/examples"), {"examples": EXAMPLES, "definitions": DEFINITIONS}, entries=entries)
        self._db.run("DROP TABLE examples")


def write_plainly(reader: Reader, phrases: PhraseList, owners: Array, headwords: list[str]) -> None:
    """Write the examples in a reader's text, where no environments are at hand. `owners` has each phrase's entry."""
    cues = CueReader(reader)
    examples = Examples(reader)
    for stretch in reader.stretches("Choosing examples"):
        found = stretch.find(phrases)
        entries = owners[found.phrases]
        examples.add(stretch, found, entries, cues.said_in(stretch, found, entries), np.ones(len(entries)))
    examples.write(headwords)
