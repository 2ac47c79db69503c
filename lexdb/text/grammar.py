"""A grammar file: the rules that propose relations. languages/en/grammar.toml explains the format."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

import regex

from lexdb.errors import LexdbError, bad_file
from lexdb.text import languages
from lexdb.text.encodings import Decoder
from lexdb.text.files import naming_read_errors

# {NAME} stands for one of the grammar's parts, except in \p{NAME}, which is a property of Unicode.
_PART_REFERENCE = re.compile(r"(?<![pP])\{([A-Z][A-Z_]+)\}")
# A pattern that passes either of these bounds is taken to have a part that contains itself.
_MOST_EXPANSIONS = 20
_LONGEST_PATTERN = 100_000
_SECONDS_FOR_A_MATCH = 3.0


class ItemWeights(NamedTuple):
    """How likely an item's phrase is to attach to its verb and to its noun, before any counts."""

    verb: float
    noun: float


_EVEN_WEIGHTS = ItemWeights(verb=1, noun=1)
# Such a preposition as "of" all but never reaches back past the noun.
_NOUN_PREPOSITION_WEIGHTS = ItemWeights(verb=0.001, noun=1)
# Such a noun as "it" or a number seldom takes a phrase, though strong counts can outweigh that.
_BARE_NOUN_WEIGHTS = ItemWeights(verb=1, noun=0.05)


class Rule(NamedTuple):
    """A pattern whose matches each propose a relation between a head and an argument."""

    pattern: str  # CQL with the labels `head` and `argument`, and with its parts written out
    relation: str | None  # None where the token labelled `link` gives it
    family: str  # the proposals of one family for one argument compete
    weight: float  # how likely its proposals are before any counts
    evidence: float  # how much they say about their head's habits


class Grammar(NamedTuple):
    """The content of a grammar file."""

    label: str  # what messages call it
    kinds: dict[str, str]  # from a kind of word to a regular expression for its tags
    rules: list[Rule]
    items: dict[str, str]  # the regular expressions `bare_nouns` and `noun_prepositions`

    def fits(self, pattern: str, text: str) -> bool:
        """Tell whether one of the grammar's regular expressions matches a whole text.

        They may be a user's, so none may run for long or hold up other threads.
        """
        try:
            return regex.fullmatch(pattern, text, timeout=_SECONDS_FOR_A_MATCH, concurrent=True) is not None
        except (regex.error, TimeoutError, TypeError) as error:
            raise bad_file(self.label, f"the regular expression {pattern!r} fails ({error}). Mend it.") from None

    def item_weights(self, noun: str, preposition: str) -> ItemWeights:
        """Return the weights for a listed item, which has no tags for the rules to see."""
        if self.fits(self.items.get("noun_prepositions", ""), preposition.lower()):
            return _NOUN_PREPOSITION_WEIGHTS
        if self.fits(self.items.get("bare_nouns", ""), noun.lower()):
            return _BARE_NOUN_WEIGHTS
        return _EVEN_WEIGHTS


def text_of(path: str | os.PathLike[str] | None, language: str) -> str:
    """Return the text of the user's grammar file, or without a path that of the language's built-in one."""
    file = Path(path) if path else _built_in_file(language)
    with naming_read_errors(str(file)), file.open("rb") as stream:
        return "".join(Decoder(stream, str(file)))


def _built_in_file(language: str) -> Path:
    code = "en" if language == languages.UNKNOWN else language
    file = languages.data_file(code, "grammar.toml")
    if file is None:
        cure = "Give a treebank as --source, or write a grammar for its tags and give it as --grammar."
        raise LexdbError(f"There is no built-in grammar for {language!r}. {cure}")
    return file


def parse(text: str, label: str) -> Grammar:
    """Return the grammar in a file's text. `label` is what messages call the file."""
    try:
        return _grammar_of(tomllib.loads(text), label)
    except tomllib.TOMLDecodeError as error:
        raise bad_file(label, f"this is not valid TOML: {error}. Mend it.") from None
    except (KeyError, TypeError, AttributeError, ValueError):
        problem = "a grammar needs [[rules]], each with a pattern, and numbers for weights. See the built-in one."
        raise bad_file(label, problem) from None


def _grammar_of(tables: dict[str, Any], label: str) -> Grammar:
    parts = tables.get("parts", {})
    rules = [_rule_of(table, parts, label) for table in tables["rules"]]
    kinds = {kind: str(tags) for kind, tags in tables.get("kinds", {}).items()}
    items = dict(tables.get("items", {}))
    return Grammar(label=label, kinds=kinds, rules=rules, items=items)


def _rule_of(table: dict[str, Any], parts: dict[str, str], label: str) -> Rule:
    return Rule(
        pattern=_expanded(table["pattern"], parts, label),
        relation=table.get("relation"),
        family=str(table.get("family", "")),
        weight=float(table.get("weight", 1)),
        evidence=float(table.get("evidence", 1)),
    )


def _expanded(pattern: str, parts: dict[str, str], label: str) -> str:
    """Return a pattern with each {NAME} replaced by that part, which may refer to other parts in its turn."""
    for _ in range(_MOST_EXPANSIONS):
        names = set(_PART_REFERENCE.findall(pattern))
        if not names:
            return pattern
        if undefined := names - parts.keys():
            raise bad_file(label, f"{{{undefined.pop()}}} is not defined. Add it under [parts].")
        pattern = _PART_REFERENCE.sub(lambda reference: parts[reference[1]], pattern)
        if len(pattern) > _LONGEST_PATTERN:
            break
    raise bad_file(label, "a part contains itself. Write it with a repetition.")
