"""The text as terms are sought in it: a stretch at a time, with each token's role, and whose its capital is."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, index_in, to_numpy
from lexdb.methods.shared.passages import Passage, passages, sentences_in
from lexdb.methods.terms.roles import IS_CONTENT, IS_NOMINAL, IS_NOUN, NAME, OTHER, RoleTeller
from lexdb.methods.terms.rules import Rules
from lexdb.search.index import Index
from lexdb.search.phrase_list import Occurrences, PhraseList
from lexdb.search.ranges import Ranges
from lexdb.stats.word_kinds import fitting
from lexdb.text.folding import fold

TITLE_CASE = r"\p{Lu}\p{Ll}\p{Ll}|^\p{Lu}\p{Ll}$"  # "Paris" and "McKay", but not "DNA" or "IgG"
STOP = "^[.!?。]+$"  # a token that ends a sentence
_SUBJECT_LABELS = "([nc]subj|expl)(:.*)?"
_BEFORE_SMALL_LETTER = r"^[-/–,(]$|\d$"  # tokens after which no language asks for a capital
_NO_WORD = r"^\PL*$|^#|://|^www\.|@|^.{60}"  # signs, numbers, hashtags, addresses, and what is too long to be a word
# A sentence is a heading if so many of its words, the first aside, have a capital that its language does not ask for,
_CAPITALS_IN_HEADING = 0.7
_TWINS_IN_HEADING = 0.5  # and it has no stop, or the text has so many of those words in small letters too
_NO_PHRASES = PhraseList([])
_TOKENS_AT_ONCE = 1 << 20


class Stretch(NamedTuple):
    """Some whole sentences, with an empty place before and after each. Every array has an item for each place."""

    positions: Array  # in the corpus; -1 at an empty place
    words: Array  # ids; 0 at an empty place
    roles: Array
    heads: Array  # the place of the token's head; 0 at a root, and -1 where there is no tree
    sentences: Array  # the number of the sentence within the stretch; an empty place has that of the next
    is_in_heading: Array
    is_case_free: Array  # whether a capital would be the word's own, and not that of a sentence or a heading

    @property
    def places(self) -> Array:
        """The places that have a token."""
        return np.flatnonzero(self.words)

    @property
    def edges(self) -> Array:
        """The empty places. Sentence n lies between numbers n and n + 1 of them."""
        return np.flatnonzero(self.words == 0)

    @property
    def firsts(self) -> Array:
        """The place of each sentence's first token."""
        return self.edges[:-1] + 1

    def find(self, phrases: PhraseList, words: Array | None = None) -> Occurrences:
        """Return the places of some phrases inside sentences. They are of ids of words, or else of `words`."""
        words = self.words if words is None else words
        places = np.flatnonzero(np.isin(words, phrases.first_words, kind="table") & (self.words > 0))
        limits = self.edges[self.sentences[places] + 1]
        return phrases.find(places, limits, words.take)


def _phrases_among(phrases: list[str], folds: pa.Array) -> PhraseList:
    """Return those of some phrases whose words are all among the folded words of a corpus."""
    numbered = [index_in(fold(phrase).split(), folds) for phrase in phrases]
    return PhraseList([words.tolist() for words in numbered if len(words) and words.min() >= 0])


class Reader:
    """Reads some documents, or some sentences, by the rules of one language."""

    def __init__(self, index: Index, scope: Ranges, rules: Rules) -> None:
        self.index = index
        self.rules = rules
        self.sentences = sentences_in(index, scope)
        self.is_subject_label = fitting(index.values("deprel").strings.to_pylist(), _SUBJECT_LABELS)
        self._fold_of, folds = index.values("word").lowered
        self._cues = {kind: _phrases_among(cues, folds) for kind, cues in rules.cues.items()}

        # These arrays are by the id of a word.
        folded = index.values("word").folding.strings
        self.is_word = ~self.spelt(_NO_WORD)
        self.is_capitalised = self.spelt(r"^\p{Lu}")
        is_stop_word = (index_in(folded, sorted(rules.stop_words)) >= 0) & ~self.spelt(r"^\p{Lu}\p{Lu}+$")
        self._may_be_name = self.is_capitalised & self.is_word & ~is_stop_word
        self._is_label = self.spelt(r"^\p{Lu}$")  # as in "vitamin A", unless it is the "I" of "a law I signed"
        self._has_small_twin = index_in(folded, folded.filter(self.spelt(r"^\p{Ll}"))) >= 0
        self._may_precede_small = self.is_word | self.spelt(_BEFORE_SMALL_LETTER)

        self._teller = RoleTeller(index, rules, self.is_word, is_stop_word)
        self.has_tags = self._teller.has_tags

    def spelt(self, pattern: str) -> Array:
        """Tell, for each id of a word, whether a regular expression is found in it."""
        spellings = self.index.values("word").strings
        return self.index.db.derived(("spelt", pattern), lambda: to_numpy(pc.match_substring_regex(spellings, pattern)))

    def ids_at(self, attribute: str, stretch: Stretch) -> Array:
        """Return an attribute's id at each place of a stretch."""
        return self.index.at(attribute, stretch.positions)

    def cues_in(self, stretch: Stretch, kind: str) -> Occurrences:
        """Return the places of the language's cues of one kind."""
        return stretch.find(self._cues.get(kind, _NO_PHRASES), self._fold_of[stretch.words])

    def stretches(self, stage: str) -> Iterator[Stretch]:
        """Yield all the text, and report progress as `stage`."""
        for passage in passages(self.index, stage, _TOKENS_AT_ONCE, self.sentences):
            yield self.stretch_of(passage)

    def stretch_of(self, passage: Passage) -> Stretch:
        """Return some sentences of the corpus."""

        def with_edges(attribute: str) -> Array:
            return np.insert(self.index.at(attribute, passage.positions), passage.bounds, 0)

        words = with_edges("word")
        labels = with_edges("deprel")
        distances = with_edges("head")
        heads = np.where(distances == 0, 0, np.arange(len(words)) + distances)
        heads[labels == 0] = -1
        tags = with_edges(self._teller.tag_attribute)
        roles = self._teller.roles(words, tags, labels, distances)
        sentences = np.cumsum(words == 0) - 1
        is_later_word = self._is_later_word(words, sentences)
        is_in_heading = self._are_headings(words, roles, sentences, is_later_word)[sentences]
        is_case_free = is_later_word & self._may_precede_small[np.roll(words, 1)] & ~is_in_heading
        is_label = self._is_label[words] & IS_NOUN[np.roll(roles, 1)] & ~self.is_subject_label[labels]
        is_name = is_case_free & (self._may_be_name[words] | is_label) & (tags > 0)
        roles[is_name & ~IS_NOMINAL[roles]] = NAME  # whatever the tagger took it for
        stretch = Stretch(
            positions=np.insert(passage.positions, passage.bounds, -1),
            words=words,
            roles=roles,
            heads=heads,
            sentences=sentences,
            is_in_heading=is_in_heading,
            is_case_free=is_case_free,
        )
        after_cues = self.cues_in(stretch, "called").stops
        roles[after_cues[IS_NOMINAL[roles[after_cues]]] - 1] = OTHER  # "the term yaw error" has no "term yaw"
        return stretch

    def _is_later_word(self, words: Array, sentences: Array) -> Array:
        """Tell which places have a word that is not the first of its sentence."""
        words_so_far = np.cumsum(self.is_word[words])
        return np.asarray(words_so_far - words_so_far[words == 0][sentences] > 1)

    def _are_headings(self, words: Array, roles: Array, sentences: Array, is_later_word: Array) -> Array:
        """Tell which sentences have capitals on most words, as titles do."""
        is_telling = is_later_word & IS_CONTENT[roles]
        if self.rules.capitalises_nouns:
            is_telling &= ~IS_NOUN[roles]
        has_capital = is_telling & self.is_capitalised[words]
        capitals = np.bincount(sentences, has_capital)
        twins = np.bincount(sentences, has_capital & self._has_small_twin[words])
        has_stop = np.bincount(sentences, self.spelt(STOP)[words]) > 0
        has_many_capitals = capitals > _CAPITALS_IN_HEADING * np.bincount(sentences, is_telling)
        return np.asarray(has_many_capitals & (~has_stop | (twins > _TWINS_IN_HEADING * capitals)))
