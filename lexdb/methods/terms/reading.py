"""The text as terms are sought in it: a stretch at a time, with the role that each token can play in a term."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, index_in, to_numpy
from lexdb.methods.shared.passages import Passage, passages
from lexdb.methods.terms.rules import Rules
from lexdb.search.index import Index
from lexdb.search.phrase_list import Occurrences, PhraseList
from lexdb.search.ranges import Ranges
from lexdb.stats.word_kinds import fitting, tag_patterns
from lexdb.text.folding import fold

# The roles. A participle is one only where it modifies a noun, and a determiner only if it is an article. A link is a
# hyphen, a slash or a possessive.
ROLES = range(11)
OTHER, NOUN, NAME, ADJECTIVE, PARTICIPLE, VERB, PREPOSITION, DETERMINER, CONJUNCTION, NUMBER, LINK = ROLES


def among(*roles: int) -> Array:
    """Return an array that tells, by role, whether it is one of these."""
    return np.isin(ROLES, roles)


IS_NOUN = among(NOUN, NAME)
IS_MODIFIER = among(ADJECTIVE, PARTICIPLE)
IS_NOMINAL = IS_NOUN | IS_MODIFIER
IS_CONTENT = IS_NOMINAL | among(VERB)

# Universal tags, and Penn's.
_TAGS = {
    NOUN: "NOUN|X|NNS?|FW",
    NAME: "PROPN|NNPS?",
    ADJECTIVE: "ADJ|JJ[RS]?",
    VERB: "VERB|VB.?",
    PREPOSITION: "ADP|IN",
    DETERMINER: "DET|DT",
    CONJUNCTION: "CCONJ|CC",
    NUMBER: "NUM|CD",
}
STOP = "^[.!?。]+$"  # a token that ends a sentence
_LINKS = ["-", "/", "–"]
_MODIFIER_LABELS = "(amod|compound)(:.*)?"
_SUBJECT_LABELS = "([nc]subj|expl)(:.*)?"
_CLAUSE_LABELS = "acl"  # which a participle after its noun gets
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
    """Reads the documents of one language."""

    def __init__(self, index: Index, documents: Ranges, rules: Rules) -> None:
        self.index = index
        self.rules = rules
        self.sentences = index.sentences.take(documents.hold(index.sentences.starts))
        self.has_tags = len(index.values("pos")) > 1
        self._tag_attribute = tag_patterns(index)[0] if self.has_tags else "pos"
        tags = index.values(self._tag_attribute).strings.to_pylist()
        self._role_of_tag = np.full(len(tags), OTHER, np.int8)
        for role, pattern in _TAGS.items():
            self._role_of_tag[fitting(tags, pattern)] = role
        labels = index.values("deprel").strings.to_pylist()
        self._is_modifier_label = fitting(labels, _MODIFIER_LABELS)
        self.is_subject_label = fitting(labels, _SUBJECT_LABELS)
        self._is_clause_label = fitting(labels, _CLAUSE_LABELS)

        folded = index.values("word").folding.strings
        self.is_word = ~self.spelt(_NO_WORD)  # these arrays are by the id of a word
        self.is_capitalised = self.spelt(r"^\p{Lu}")
        self._is_stop_word = (index_in(folded, sorted(rules.stop_words)) >= 0) & ~self.spelt(r"^\p{Lu}+$")
        self._is_link = index_in(folded, [*_LINKS, *rules.possessives]) >= 0
        self._is_article = (index_in(folded, sorted(rules.articles or [])) >= 0) | (rules.articles is None)
        in_small_letters = folded.filter(self.spelt(r"^\p{Ll}"))
        self._has_small_twin = index_in(folded, in_small_letters) >= 0
        self._may_precede_small = self.is_word | self._is_link | self.spelt(r"^[,(]$|\d$")  # a capital is not asked for
        self._fold_of, folds = index.values("word").lowered
        self._cues = {kind: _phrases_among(cues, folds) for kind, cues in rules.cues.items()}
        self._is_participle = np.array([bool(rules.participles.search(word)) for word in folded.to_pylist()])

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
        tags = with_edges(self._tag_attribute)
        roles = self._roles(words, tags, labels, distances)
        sentences = np.cumsum(words == 0) - 1
        is_later_word = self._is_later_word(words, sentences)
        is_in_heading = self._are_headings(words, roles, sentences, is_later_word)[sentences]
        is_case_free = is_later_word & self._may_precede_small[np.roll(words, 1)] & ~is_in_heading
        has_own_capital = is_case_free & self.is_capitalised[words] & self.is_word[words] & ~self._is_stop_word[words]
        roles[has_own_capital & (tags > 0) & ~IS_NOMINAL[roles]] = NAME  # whatever the tagger took it for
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

    def _roles(self, words: Array, tags: Array, labels: Array, distances: Array) -> Array:
        roles = self._role_of_tag[tags]
        roles[IS_CONTENT[roles] & ~self.is_word[words]] = OTHER
        is_open_class = IS_NOUN[roles] & (not self.rules.adjectives_precede)  # French "son", "or" and "été" are nouns
        roles[IS_CONTENT[roles] & self._is_stop_word[words] & ~is_open_class] = OTHER
        roles[self._is_link[words]] = LINK
        roles[(roles == DETERMINER) & ~self._is_article[words]] = OTHER

        is_modifier = self._is_modifier_label[labels]
        follows_head = self._is_clause_label[labels] & (distances < 0) & IS_NOMINAL[np.roll(roles, 1)]
        precedes_head = self._is_clause_label[labels] & (distances == 1)
        is_modifier |= precedes_head if self.rules.adjectives_precede else follows_head
        # With no tree, it must stand between a word that opens a noun phrase and a noun.
        opens_phrase = among(DETERMINER, PREPOSITION, ADJECTIVE)[np.roll(roles, 1)]
        is_modifier |= (labels == 0) & opens_phrase & IS_NOUN[np.roll(roles, -1)]
        roles[(roles == VERB) & self._is_participle[words] & is_modifier] = PARTICIPLE
        # A verb that stands where only a noun can is one: "het bestrijden van", "le devoir de".
        is_between = (np.roll(roles, 1) == DETERMINER) & (np.roll(roles, -1) == PREPOSITION)
        roles[(roles == VERB) & is_between] = NOUN
        return np.asarray(roles)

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
