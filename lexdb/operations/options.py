"""The types and the parameters that several operations share."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from lexdb.methods.shared import settings
from lexdb.methods.shared.settings import UserTable
from lexdb.operations.parameters import About

Strings = str | Sequence[str]  # the operation itself always gets a tuple
Pairs = Strings | Mapping[str, Any]  # KEY=VALUE strings, or a mapping
CONTEXT_TOKENS = 8  # on each side of a hit in a concordance, unless more or fewer are asked for

Query = Annotated[str, About('Plain words, with * and ? if need be, or CQL such as [pos="JJ"] "cells".')]
Strategy = Annotated[Literal["standard", "shortest", "longest", "all"], About("Which of overlapping matches count.")]
Syntax = Annotated[
    Literal["auto", "plain", "lemma", "simple", "cql"],
    About("The query's notation. By default words or CQL, by its look; lemma is plain lemmas; simple is CQPweb's."),
]
Subcorpus = Annotated[str | None, About("Only this saved subcorpus.")]
Where = Annotated[Strings, About("Only text with such metadata: party=Whig & year>=1990, title~.*cancer.*")]
Limit = Annotated[int | None, About("At most this many rows.", least=0)]
IgnoreCase = Annotated[bool, About("Count all as lower case.")]
Seed = Annotated[int, About("The same seed gives the same result.", least=0)]
Preset = Annotated[settings.Preset, About("The best that we have measured, or the published method.")]
Attribute = Annotated[str, About("What to count: word, lemma, pos, class or a further column.")]
Pos = Annotated[Strings, About("Count only tokens with such a tag: NN.*, NOUN, or noun, verb, adjective.", commas=True)]
WordsOnly = Annotated[bool, About("Leave out punctuation.")]
StopWords = Annotated[bool, About("Leave out the function words of the corpus's language.")]
StopList = Annotated[UserTable, About("Leave out the words of this list.", kind="table")]
WordKind = Annotated[
    Literal["noun", "verb", "adjective", "adverb"] | None, About("The word's kind. By default, its commonest.")
]
