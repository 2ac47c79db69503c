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
from lexdb.text.files import reading

_PART = re.compile(r"(?<![pP])\{([A-Z][A-Z_]+)\}")
_SECONDS_FOR_A_MATCH = 3.0


class Rule(NamedTuple):
    pattern: str
    relation: str | None
    family: str
    weight: float
    evidence: float


class Grammar(NamedTuple):
    label: str
    kinds: dict[str, str]
    rules: list[Rule]
    dependencies: dict[str, str]  # from an imported label to a relation
    items: dict[str, str]

    def fits(self, pattern: str, text: str) -> bool:
        """Match one of the grammar's regular expressions. They may be a user's, so none may hold up other threads."""
        try:
            return regex.fullmatch(pattern, text, timeout=_SECONDS_FOR_A_MATCH, concurrent=True) is not None
        except (regex.error, TimeoutError, TypeError) as error:
            raise bad_file(self.label, f"the regular expression {pattern!r} fails ({error}). Mend it.") from None

    def item_weights(self, noun: str, preposition: str) -> tuple[float, float]:
        """For the verb and the noun of a listed item, which has no tags for the rules to see."""
        if self.fits(self.items.get("noun_prepositions", ""), preposition.lower()):
            return 0.001, 1
        return 1, 0.05 if self.fits(self.items.get("bare_nouns", ""), noun.lower()) else 1


def _expand(pattern: str, parts: dict[str, Any], label: str) -> str:
    for _ in range(20):
        if not _PART.search(pattern):
            return pattern
        for name in set(_PART.findall(pattern)) - parts.keys():
            raise bad_file(label, f"{{{name}}} is not defined. Add it under [parts].")
        if len(pattern := _PART.sub(lambda found: parts[found[1]], pattern)) > 100_000:
            break
    raise bad_file(label, "a part contains itself. Write it with a repetition.")


def parse(text: str, label: str) -> Grammar:
    try:
        data = tomllib.loads(text)
        rules = [
            Rule(
                _expand(rule["pattern"], data.get("parts", {}), label),
                rule.get("relation"),
                str(rule.get("family", "")),
                float(rule.get("weight", 1)),
                float(rule.get("evidence", 1)),
            )
            for rule in data["rules"]
        ]
        labels = {name: relation for relation, names in data.get("dependencies", {}).items() for name in names.split()}
        return Grammar(
            label,
            {kind: str(tags) for kind, tags in data.get("kinds", {}).items()},
            rules,
            labels,
            dict(data.get("items", {})),
        )
    except tomllib.TOMLDecodeError as error:
        raise bad_file(label, f"this is not valid TOML: {error}. Mend it.") from None
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise bad_file(
            label, f"a grammar needs [[rules]], each with a pattern ({error!r}). See the built-in one."
        ) from None


def text_of(path: str | os.PathLike[str] | None, language: str) -> str:
    """Of the user's file, or of the language's own."""
    file = (
        Path(path) if path else languages.data_file("en" if language == languages.UNKNOWN else language, "grammar.toml")
    )
    if file is None:
        raise LexdbError(
            f"There is no built-in grammar for {language!r}. Write one for its tags, and give it as --grammar."
        )
    with reading(str(file)), file.open("rb") as stream:
        return "".join(Decoder(stream, str(file)))
