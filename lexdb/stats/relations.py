"""Relations between tokens: those that the files brought, and elsewhere those that `attach` credited."""

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.base.budget import Meter
from lexdb.errors import bad_file
from lexdb.search.index import Index
from lexdb.search.tree import Misplaced, Text
from lexdb.store.database import Database
from lexdb.store.queries import named
from lexdb.text import grammar as grammars
from lexdb.text.grammar import Grammar

_UNIVERSAL = {
    "noun": "NOUN|PROPN",
    "verb": "VERB|AUX",
    "adjective": "ADJ",
    "adverb": "ADV",
    "determiner": "DET",
    "preposition": "ADP",
}


def tag_patterns(index: Index) -> tuple[str, dict[str, str]]:
    """The attribute that tells the kinds of word, and their patterns. Universal tags tell them in any language."""
    if len(index.values("upos")) > 1:
        return "upos", _UNIVERSAL
    penn = english_grammar().kinds | {"determiner": "DT", "preposition": "IN"}
    return index.attribute("pos"), {kind: f"{tags}|{_UNIVERSAL[kind]}" for kind, tags in penn.items()}


def english_grammar() -> Grammar:
    return grammars.parse(grammars.text_of(None, "en"), "the built-in grammar")


def kinds_of_tags(index: Index, grammar: Grammar) -> Array:
    """For each id of `pos`, its kind's place in the grammar, from 1; 0 for none."""
    tags = index.values("pos")
    kinds = np.zeros(len(tags), np.int8)
    for number, (kind, pattern) in enumerate(grammar.kinds.items(), 1):
        try:
            kinds[tags.matching(Text(pattern), Meter())] = number
        except Misplaced as error:
            raise bad_file(grammar.label, f"the kind {kind}: {error.problem}") from None
    return kinds


def imported(db: Database) -> pa.Table:
    """head_cpos, relation, argument_cpos, and cpos, which is the preposition's where there is one."""
    labels = english_grammar().dependencies
    table = {"label": string_array(labels), "relation": string_array(labels.values())}
    return db.derived("dependencies", lambda: db.table(named("attachment/dependencies"), labels=table))
