"""What relations between tokens rest on: the kinds of word that tags stand for, and the dependencies in the files."""

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.base.budget import Meter
from lexdb.errors import bad_file
from lexdb.search.index import Index
from lexdb.search.tree import Misplaced, Text
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text import grammar as grammars
from lexdb.text.grammar import Grammar

_UNIVERSAL_TAGS = {
    "noun": "NOUN|PROPN",
    "verb": "VERB|AUX",
    "adjective": "ADJ",
    "adverb": "ADV",
    "determiner": "DET",
    "preposition": "ADP",
}
# The English grammar has the Penn tags of the other kinds.
_PENN_FUNCTION_TAGS = {"determiner": "DT", "preposition": "IN"}


def tag_patterns(index: Index) -> tuple[str, dict[str, str]]:
    """Return the attribute that tells the kinds of word, and for each kind a pattern of its tags.

    Universal tags tell them in any language. Without `upos`, the tags in `pos` may be Penn's or universal ones.
    """
    if len(index.values("upos")) > 1:
        return "upos", _UNIVERSAL_TAGS
    penn_tags = english_grammar().kinds | _PENN_FUNCTION_TAGS
    patterns = {kind: f"{tags}|{_UNIVERSAL_TAGS[kind]}" for kind, tags in penn_tags.items()}
    return index.attribute("pos"), patterns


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


def imported(db: Database) -> pa.Table:
    """Return the relations in the dependencies that the files brought, named as the English grammar names them.

    The columns are head_cpos, relation, argument_cpos and cpos. The last is the preposition's position where there is
    one, and else the argument's.
    """
    relation_of_label = english_grammar().dependencies
    labels = {"label": string_array(relation_of_label), "relation": string_array(relation_of_label.values())}
    return db.derived("dependencies", lambda: db.table(named("attachment/dependencies"), labels=labels))
