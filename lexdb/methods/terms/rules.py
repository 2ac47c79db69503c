"""What a language's terms.toml says. The English and the Russian one have a comment on each setting."""

import re
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from lexdb.text import languages, stop_lists


class Rewrite(NamedTuple):
    """A regular expression, and what takes its place in a word."""

    pattern: re.Pattern[str]
    replacement: str


class Gender(NamedTuple):
    """A gender of nouns, or the plural, in a language that has cases."""

    nouns: re.Pattern[str]  # the endings of the nouns that mostly have it
    forms: list[str]  # endings that such a noun takes, and those of some other gender do not
    determiners: frozenset[str]  # words before a noun that speak for it
    adjectives: re.Pattern[str]  # the endings of the adjectives that do
    nominative: list[Rewrite]  # makes an adjective agree with it; the first that fits holds


@dataclass(frozen=True)
class Rules:
    """How a language builds, spells, inflects and defines its terms. Its words are in lower case."""

    language: str
    stop_words: frozenset[str]  # with the vague adjectives
    articles: frozenset[str] | None  # None for any determiner
    adjectives_precede: bool  # always, so that a noun phrase ends in a noun
    head_first: bool  # whether the first of two nouns is their head
    capitalises_nouns: bool
    adjectives_agree: bool
    participles: re.Pattern[str]
    participle_lemmas: list[Rewrite]
    possessives: frozenset[str]
    of: frozenset[str]  # "X of Y" is a variant of "Y X" with these words
    linking_letters: list[str]  # what may stand between the parts of a compound that is one word
    spellings: list[Rewrite]
    inflects_lemmas: bool  # whether a `nominative` is made of an adjective's lemma, and not of its form
    genders: list[Gender]
    plural: Gender | None
    cues: dict[str, list[str]]  # phrases by what they show; `cues` has the kinds


def first_fitting(rewrites: list[Rewrite], word: str) -> str:
    """Return a word as the first rewrite that fits it leaves it."""
    for pattern, replacement in rewrites:
        if pattern.search(word):
            return pattern.sub(replacement, word)
    return word


def _rewrites(pairs: list[list[str]]) -> list[Rewrite]:
    return [Rewrite(re.compile(pattern), replacement) for pattern, replacement in pairs]


def _endings(endings: str) -> re.Pattern[str]:
    """Return the pattern that finds any of some endings, which have spaces between."""
    alternatives = "|".join(map(re.escape, endings.split()))
    return re.compile(f"(?:{alternatives or '(?!)'})$")


@cache
def rules_of(language: str) -> Rules:
    """Return a language's rules. One with no terms.toml gets those that assume the least."""
    table = languages.data(language, "terms")
    genders = {
        name: Gender(
            nouns=_endings(gender.get("nouns", "")),
            forms=gender.get("forms", "").split(),
            determiners=frozenset(gender.get("determiners", "").split()),
            adjectives=_endings(gender.get("adjectives", "")),
            nominative=_rewrites(gender["nominative"]),
        )
        for name, gender in table.get("genders", {}).items()
    }
    plural = genders.pop("plural", None)
    return Rules(
        language=language,
        stop_words=frozenset(stop_lists.built_in(language) or ()) | frozenset(table.get("vague", "").split()),
        articles=frozenset(table["articles"].split()) if "articles" in table else None,
        adjectives_precede=table.get("adjectives_precede", False),
        head_first=table.get("head_first", False),
        capitalises_nouns=table.get("capitalises_nouns", False),
        adjectives_agree=table.get("adjectives_agree", True),
        participles=_endings(table.get("participles", "")),
        participle_lemmas=_rewrites(table.get("participle_lemmas", [])),
        possessives=frozenset(table.get("possessives", "").split()),
        of=frozenset(table.get("of", "").split()),
        linking_letters=table.get("linking_letters", []),
        spellings=_rewrites(table.get("spellings", [])),
        inflects_lemmas=table.get("inflects_lemmas", False),
        genders=list(genders.values()),
        plural=plural,
        cues=table.get("cues", {}),
    )
