"""The text as terms are sought in it: a stretch at a time, with the role that each token can play in a term."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from lexdb.base.arrays import Array, index_in, to_numpy
from lexdb.methods.shared.passages import Passage, passages
from lexdb.methods.terms.rules import Rules
from lexdb.search.index import Index
from lexdb.search.phrase_list import Occurrences, PhraseList
from lexdb.search.ranges import Ranges
from lexdb.stats.word_kinds import fitting, tag_patterns

# The roles. A participle is one only where it modifies a noun, and a link is a hyphen, a slash or a possessive.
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
_LINKS = ["-", "/", "–"]
_MODIFIER_LABELS = "(amod|compound)(:.*)?"
_CLAUSE_LABELS = "acl"  # which a participle after its noun gets
_NO_WORD = r"^\PL*$|://|^www\.|@|^.{60}"  # signs, numbers, addresses, and what is too long to be a word
# A sentence is a heading if so many of its words, the first aside, have a capital that its language does not ask for.
_CAPITALS_IN_HEADING = 0.7
_TOKENS_AT_ONCE = 1 << 20


class Stretch(NamedTuple):
    """Some whole sentences, with an empty place before and after each. Every array has an item for each place."""

    positions: Array  # in the corpus; -1 at an empty place
    words: Array  # ids; 0 at an empty place
    roles: Array
    heads: Array  # the place of the token's head; 0 at a root, and -1 where there is no tree
    sentences: Array  # the number of the sentence within the stretch; an empty place has that of the next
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
        places = self.places
        limits = self.edges[self.sentences[places] + 1]
        return phrases.find(places, limits, (self.words if words is None else words).take)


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
        self._is_clause_label = fitting(labels, _CLAUSE_LABELS)

        folded = index.values("word").folding.strings
        self.is_word = ~self.spelt(_NO_WORD)  # these arrays are by the id of a word
        self.is_capitalised = self.spelt(r"^\p{Lu}")
        self._is_stop_word = (index_in(folded, sorted(rules.stop_words)) >= 0) & ~self.spelt(r"^\p{Lu}+$")
        self._is_link = index_in(folded, [*_LINKS, *rules.possessives]) >= 0
        self._is_participle = np.array([bool(rules.participles.search(word)) for word in folded.to_pylist()])

    def spelt(self, pattern: str) -> Array:
        """Tell, for each id of a word, whether a regular expression is found in it."""
        spellings = self.index.values("word").strings
        return self.index.db.derived(("spelt", pattern), lambda: to_numpy(pc.match_substring_regex(spellings, pattern)))

    def ids_at(self, attribute: str, stretch: Stretch) -> Array:
        """Return an attribute's id at each place of a stretch."""
        return self.index.at(attribute, stretch.positions)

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
        is_case_free = self._is_case_free(words, roles, sentences)
        has_own_capital = is_case_free & self.is_capitalised[words] & self.is_word[words] & ~self._is_stop_word[words]
        roles[has_own_capital & (tags > 0) & ~IS_NOMINAL[roles]] = NAME  # whatever the tagger took it for
        return Stretch(
            positions=np.insert(passage.positions, passage.bounds, -1),
            words=words,
            roles=roles,
            heads=heads,
            sentences=sentences,
            is_case_free=is_case_free,
        )

    def _roles(self, words: Array, tags: Array, labels: Array, distances: Array) -> Array:
        roles = self._role_of_tag[tags]
        roles[IS_CONTENT[roles] & ~self.is_word[words]] = OTHER
        is_open_class = IS_NOUN[roles] & (not self.rules.adjectives_precede)  # French "son", "or" and "été" are nouns
        roles[IS_CONTENT[roles] & self._is_stop_word[words] & ~is_open_class] = OTHER
        roles[self._is_link[words]] = LINK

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

    def _is_case_free(self, words: Array, roles: Array, sentences: Array) -> Array:
        is_word = self.is_word[words]
        follows_word = np.roll(is_word | (roles == LINK), 1)
        word_counts = np.cumsum(is_word)
        words_before_sentence = word_counts[words == 0][sentences]
        is_later_word = word_counts - words_before_sentence > 1
        may_show_heading = is_later_word & IS_CONTENT[roles]
        if self.rules.capitalises_nouns:
            may_show_heading &= ~IS_NOUN[roles]
        capitals = np.bincount(sentences, may_show_heading & self.is_capitalised[words])
        is_heading = capitals > _CAPITALS_IN_HEADING * np.bincount(sentences, may_show_heading)
        return np.asarray(is_later_word & (follows_word | self._follows_pause(words)) & ~is_heading[sentences])

    def _follows_pause(self, words: Array) -> Array:
        """Tell which places follow a comma or an opening bracket, after which no language begins with a capital."""
        values = self.index.values("word")
        return np.roll(np.isin(words, np.append(values.equal(","), values.equal("("))), 1)
