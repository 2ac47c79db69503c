"""What the folder of a user's own languages may hold, and refusing anything else."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import regex

from lexdb.errors import bad_file, near_miss
from lexdb.text.languages import CODE
from lexdb.text.segmenters import SEGMENTERS


class _Pattern:
    """Stands for text that is a regular expression."""


class _Rewrite:
    """Stands for a regular expression of Python's own, in a list with what takes its place."""


@dataclass(frozen=True)
class _ListOf:
    item: "_Shape"
    length: int | None = None


@dataclass(frozen=True)
class _TableOf:
    """A table with any keys."""

    value: "_Shape"


@dataclass(frozen=True)
class _Settings:
    """A table with known keys."""

    optional: dict[str, "_Shape"]
    required: dict[str, "_Shape"] = field(default_factory=dict)


_Shape: TypeAlias = type | _ListOf | _TableOf | _Settings

# The lists of words, each with the signs that a user may well write after a word, though they are no part of it.
_NEEDLESS_ENDINGS = {
    **dict.fromkeys(["titles", "abbreviations", "final_abbreviations", "before_numbers", "starters"], ".,"),
    "elided": "'’,",
}
_PAIRS = _ListOf(_ListOf(str, length=2))
_LANGUAGE = _Settings(
    {
        **dict.fromkeys(["names", "common", "conjunctions", "of", "segmenter", "stops"], str),
        **dict.fromkeys([*_NEEDLESS_ENDINGS, "before_names", "clitics", "unsplit"], str),
        **dict.fromkeys(["spaced", "ordinal_period", "dotless_i", "elides_any_word", "hyphenates_compounds"], bool),
        "fused": _TableOf(_ListOf(str)),
        "tokens": _ListOf(_Pattern),
        "extraction": _TableOf(str),
        "upos": _TableOf(str),
        "dictionary": _ListOf(dict),
    }
)
_SPELLING_CODE = _Settings({"always": bool}, required={"name": str, "pattern": _Pattern, "tags": _TableOf(float)})
_AGREEMENT = _Settings(dict.fromkeys(["before_plural", "before_singular", "after_plural", "after_singular"], str))
_TAGGING = _Settings(
    {
        "suffixes": str,
        "alternations": _PAIRS,
        "variants": _TableOf(_ListOf(str)),
        "closed": str,
        "codes": _ListOf(_SPELLING_CODE),
        "spellings": _TableOf(_Pattern),
        "lemmas": _TableOf(str),
        "needs_base": _TableOf(str),
        "hyphenated": _TableOf(str),
        "plurals": _Settings({"agreement": _AGREEMENT}, required={"singular": str, "plural": str, "endings": _PAIRS}),
    }
)
_SYNTAX = _Settings(
    {
        **dict.fromkeys(["copulas", "modals", "titles", "action_endings"], str),
        "prepositions": _TableOf(str),
        "genitive": bool,
        "joins_particles": bool,
    }
)
_REWRITES = _ListOf(_Rewrite)
_GENDER = _Settings(dict.fromkeys(["nouns", "forms", "determiners", "adjectives"], str), {"nominative": _REWRITES})
_TERMS = _Settings(
    {
        **dict.fromkeys(["articles", "vague", "participles", "possessives", "of"], str),
        **dict.fromkeys(["adjectives_precede", "adjectives_agree", "head_first"], bool),
        **dict.fromkeys(["capitalises_nouns", "inflects_lemmas"], bool),
        "participle_lemmas": _REWRITES,
        "spellings": _REWRITES,
        "linking_letters": _ListOf(str),
        "genders": _TableOf(_GENDER),
        "cues": _Settings(dict.fromkeys(["defined", "is_a", "called", "named", "such_as", "and_other"], _ListOf(str))),
    }
)
_FILES = {"language.toml": _LANGUAGE, "tagging.toml": _TAGGING, "syntax.toml": _SYNTAX, "terms.toml": _TERMS}
_FILE_NAMES = [*_FILES, "grammar.toml", "source.npz", "parser.npz"]
_TYPE_NAMES = {str: "text in quotes", bool: "true or false", float: "a number", dict: "a table", list: "a list"}


class _MisfitError(Exception):
    """A value does not have its shape."""


def _check_type(value: Any, wanted: type, name: str) -> None:
    if not isinstance(value, (int, float) if wanted is float else wanted):
        raise _MisfitError(f"{name} must be {_TYPE_NAMES[wanted]}. Mend it.")


def _check_pattern(value: Any, name: str) -> None:
    _check_type(value, str, name)
    try:
        regex.compile(value)
    except regex.error as error:
        raise _MisfitError(f"{name} is no regular expression: {error}. Mend it.") from None


def _check_rewrite(value: Any, name: str) -> None:
    _check(value, _ListOf(str, length=2), name)
    try:
        re.sub(value[0], value[1], "")
    except (re.error, IndexError) as error:
        raise _MisfitError(f"{name} is no regular expression with its replacement: {error}. Mend it.") from None


def _check_list(value: Any, shape: _ListOf, name: str) -> None:
    _check_type(value, list, name)
    if shape.length not in (None, len(value)):
        raise _MisfitError(f"{name} must have {shape.length} items. Mend it.")
    for number, item in enumerate(value, 1):
        _check(item, shape.item, f"item {number} of {name}")


def _check_settings(table: dict[str, Any], shape: _Settings, place: str) -> None:
    """Check a table. `place` is such as " in plurals", and empty for the whole file."""
    shapes = shape.optional | shape.required
    for key, value in table.items():
        if key not in shapes:
            raise _MisfitError(f"there is no setting {key!r}{place}. {near_miss(key, shapes)}")
        _check(value, shapes[key], key + place)
    for key in shape.required:
        if key not in table:
            raise _MisfitError(f"{key} is missing{place}. Add it.")


def _check(value: Any, shape: _Shape, name: str) -> None:
    if isinstance(shape, _ListOf):
        _check_list(value, shape, name)
    elif isinstance(shape, _TableOf):
        _check_type(value, dict, name)
        for key, item in value.items():
            _check(item, shape.value, f"{key} in {name}")
    elif isinstance(shape, _Settings):
        _check_type(value, dict, name)
        _check_settings(value, shape, f" in {name}")
    elif shape is _Pattern:
        _check_pattern(value, name)
    elif shape is _Rewrite:
        _check_rewrite(value, name)
    else:
        _check_type(value, shape, name)


def _check_values(table: dict[str, Any]) -> None:
    if table.get("segmenter") not in (None, *SEGMENTERS):
        raise _MisfitError(f"segmenter must be {' or '.join(SEGMENTERS)}. Mend it.")
    for word, parts in table.get("fused", {}).items():
        if len(parts) != 2 or not all(parts) or "".join(parts) != word or not word.islower():
            raise _MisfitError(
                f"{word} in fused must be in lower case, with the two parts that it is made of. Mend it."
            )


def checked(table: dict[str, Any], path: Path) -> dict[str, Any]:
    """Return the content of one of a language's TOML files, with its lists of words as the rules take them.

    It is refused if any setting is unknown or has the wrong form.
    """
    try:
        _check_settings(table, _FILES[path.name], place="")
        _check_values(table)
    except _MisfitError as misfit:
        raise bad_file(str(path), str(misfit)) from None
    word_lists = {
        key: " ".join(word.rstrip(endings) for word in table[key].lower().split())
        for key, endings in _NEEDLESS_ENDINGS.items()
        if key in table
    }
    return table | word_lists


def check_folder(root: Path) -> None:
    """Refuse a folder of languages with a file that would never be read, because of its name or its place."""
    if loose_files := sorted([*root.glob("*.toml"), *root.glob("*.npz")]):
        problem = f"this must be in a folder inside {root} that is named by a code, such as fi. Move it."
        raise bad_file(str(loose_files[0]), problem)
    for path in sorted([*root.glob("[!.]*/*.toml"), *root.glob("[!.]*/*.npz")]):
        if not CODE.fullmatch(path.parent.name):
            cure = "Rename it to the code alone, in small letters, such as fi."
            raise bad_file(str(path.parent), f"this is not named by a language's code. {cure}")
        if path.name not in _FILE_NAMES:
            raise bad_file(str(path), f"a language has no such file. {near_miss(path.name, _FILE_NAMES)}")
