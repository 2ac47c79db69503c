"""The kinds of word that tags stand for, such as nouns and verbs."""

import re

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.budget import Meter
from lexdb.errors import bad_file
from lexdb.search.index import Index
from lexdb.search.tree import Misplaced, Text
from lexdb.text import grammar as grammars
from lexdb.text.grammar import Grammar

_UNIVERSAL_TAGS = {
    "noun": "NOUN|PROPN",
    "verb": "VERB|AUX",
    "adjective": "ADJ",
    "adverb": "ADV",
    "determiner": "DET",
    "preposition": "ADP",
    "pronoun": "PRON",
}
# The English grammar has the Penn tags of the other kinds.
_PENN_FUNCTION_TAGS = {"determiner": "DT", "preposition": "IN", "pronoun": "PRP"}

NAMED = tuple(_UNIVERSAL_TAGS)
# A kind is numbered by its place here. A token is of "unknown" kind if it has no tag, or one of an unknown tag set.
KINDS = ("unknown", *NAMED, "other")
CONTENT = "noun verb adjective adverb"


def tag_patterns(index: Index) -> tuple[str, dict[str, str]]:
    """Return the attribute that tells the kinds of word, and for each kind a pattern of its tags.

    Universal tags tell them in any language. Without `upos`, the tags in `pos` may be Penn's or universal ones.
    """
    if len(index.values("upos")) > 1:
        return "upos", _UNIVERSAL_TAGS
    return index.attribute("pos"), patterns_of_pos()


def patterns_of_pos() -> dict[str, str]:
    """Return, for each kind, a pattern of its Penn tags and its universal ones."""
    penn_tags = english_grammar().kinds | _PENN_FUNCTION_TAGS
    return {kind: f"{tags}|{_UNIVERSAL_TAGS[kind]}" for kind, tags in penn_tags.items()}


def fitting(texts: list[str], pattern: str) -> Array:
    """Tell, for each of a few tags or labels, whether one of our own regular expressions covers it."""
    return np.array([re.fullmatch(pattern, text) is not None for text in texts], bool)


def kinds_of_ids(index: Index) -> tuple[str, Array]:
    """Return the attribute that tells the kinds, and the number of the kind of each of its ids."""
    attribute, patterns = tag_patterns(index)
    tags = index.values(attribute).strings.to_pylist()
    kinds = np.full(len(tags), KINDS.index("other" if attribute == "upos" else "unknown"), np.int8)
    for kind, pattern in patterns.items():
        kinds[fitting(tags, pattern)] = KINDS.index(kind)
    kinds[0] = KINDS.index("unknown")
    return attribute, kinds


def kinds_at(index: Index, positions: Array) -> Array:
    """Return the number of the kind of the token at each position."""
    attribute, kinds = index.db.derived("kinds of word", lambda: kinds_of_ids(index))
    return np.asarray(kinds[index.at(attribute, positions)])


def may_be(kinds: Array, names: str) -> Array:
    """Tell which of some numbers of kinds are unknown or among `names`, which have spaces between. "" is all kinds."""
    passes = np.array([not names or kind in ["unknown", *names.split()] for kind in KINDS])
    return np.asarray(passes[kinds])


def english_grammar() -> Grammar:
    """Return the built-in grammar of English."""
    return grammars.parse(grammars.text_of(None, "en"), "the built-in grammar")


def kinds_of_tags(index: Index, grammar: Grammar) -> Array:
    """Return, for each id of `pos`, the place of its kind in a grammar, from 1, or 0 for none. The last fit holds."""
    tags = index.values("pos")
    kinds = np.zeros(len(tags), np.int8)
    for number, (kind, pattern) in enumerate(grammar.kinds.items(), 1):
        try:
            kinds[tags.matching(Text(pattern), Meter())] = number
        except Misplaced as error:
            raise bad_file(grammar.label, f"the kind {kind}: {error.problem}") from None
    return kinds
