"""The role that each token can play in a term, by its tag, its word and its place in the tree."""

import numpy as np

from lexdb.base.arrays import Array, index_in
from lexdb.methods.terms.rules import Rules
from lexdb.search.index import Index
from lexdb.stats.word_kinds import fitting, tag_patterns

# A participle is one only where it modifies a noun, and a determiner only if it is an article. A link is a hyphen, a
# slash or a possessive.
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
_CLAUSE_LABELS = "acl"  # which a participle may have in place of those


class RoleTeller:
    """Tells the roles in one language's text. `is_word` and `is_stop_word` are by the id of a word."""

    def __init__(self, index: Index, rules: Rules, is_word: Array, is_stop_word: Array) -> None:
        self._adjectives_precede = rules.adjectives_precede
        self._is_word = is_word
        self._is_stop_word = is_stop_word
        self.has_tags = len(index.values("pos")) > 1
        self.tag_attribute = tag_patterns(index)[0] if self.has_tags else "pos"
        tags = index.values(self.tag_attribute).strings.to_pylist()
        self._role_of_tag = np.full(len(tags), OTHER, np.int8)
        for role, pattern in _TAGS.items():
            self._role_of_tag[fitting(tags, pattern)] = role
        labels = index.values("deprel").strings.to_pylist()
        self._is_modifier_label = fitting(labels, _MODIFIER_LABELS)
        self._is_clause_label = fitting(labels, _CLAUSE_LABELS)
        folded = index.values("word").folding.strings
        self._is_link = index_in(folded, [*_LINKS, *rules.possessives]) >= 0
        self._is_article = (index_in(folded, sorted(rules.articles or [])) >= 0) | (rules.articles is None)
        self._is_participle = np.array([bool(rules.participles.search(word)) for word in folded.to_pylist()])

    def _are_modifiers(self, roles: Array, labels: Array, distances: Array) -> Array:
        """Tell which tokens modify a noun. With no tree, one must stand between a noun and what opens its phrase."""
        before, after = np.roll(roles, 1), np.roll(roles, -1)
        is_beside_head = distances == 1 if self._adjectives_precede else (distances < 0) & IS_NOMINAL[before]
        by_tree = self._is_modifier_label[labels] | (self._is_clause_label[labels] & is_beside_head)
        by_place = among(DETERMINER, PREPOSITION, ADJECTIVE)[before] & IS_NOUN[after]
        return np.where(labels > 0, by_tree, by_place)

    def roles(self, words: Array, tags: Array, labels: Array, distances: Array) -> Array:
        """Return the role of each token, from its ids and the distance to its head. All are 0 between sentences."""
        roles = self._role_of_tag[tags]
        roles[IS_CONTENT[roles] & ~self._is_word[words]] = OTHER
        roles[IS_CONTENT[roles] & ~IS_NOUN[roles] & self._is_stop_word[words]] = OTHER
        roles[self._is_link[words]] = LINK
        roles[(roles == DETERMINER) & ~self._is_article[words]] = OTHER
        is_participle = self._is_participle[words] & self._are_modifiers(roles, labels, distances)
        roles[(roles == VERB) & is_participle] = PARTICIPLE
        # A verb that stands where only a noun can is one: "het bestrijden van", "le devoir de".
        is_between = (np.roll(roles, 1) == DETERMINER) & (np.roll(roles, -1) == PREPOSITION)
        roles[(roles == VERB) & is_between] = NOUN
        return np.asarray(roles)
