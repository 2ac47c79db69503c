"""What lexdb knows of each language, as data: a folder to a language. docs/languages.md describes the files."""

import hashlib
import os
import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from lexdb.errors import bad_file

FOLDER_VARIABLE = "LEXDB_LANGUAGES"  # names a folder of the user's own languages, which go before the built-in ones
UNKNOWN = "und"  # the code of ISO 639 for an undetermined language
ENGLISH = "en"
_ANY_LANGUAGE = "mul"  # its code for several languages
_BUILT_IN = Path(__file__).parent
_MARK_LENGTH = 12  # hexadecimal digits of the hash in `Language.mark_of_own_rules`
CODE = re.compile("[a-z]{2,3}")
# Thai, Lao, Myanmar, Khmer, CJK punctuation, kana, Han and the full-width forms, as the inside of a character class.
UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3001-\u30ff\u31f0-\u31ff\u3400-\u4dbf\u4e00-\u9fff"
    "\uf900-\ufaff\uff01-\uff9f\U00020000-\U000323af"
)
UNSPACED_CHARACTER = re.compile(f"[{UNSPACED}]")


@dataclass(frozen=True, eq=False)
class Language:
    """What the tokenizer and the sentence splitter know of a language. Its words are in lower case."""

    code: str
    spaced: bool  # whether it is written with spaces
    segmenter: str | None  # the library that finds its words if it is not
    dotless_i: bool  # whether the small letter of I is ı, as in Turkish
    stops: str  # marks that end a sentence in this language alone
    titles: frozenset[str]  # abbreviations that never end a sentence
    abbreviations: frozenset[str]  # those that may
    final_abbreviations: frozenset[str]  # those of them that do before any capital
    before_numbers: frozenset[str]  # abbreviations only where a number follows
    before_names: tuple[str, ...]  # the endings of long words that an initial may follow; empty for any
    starters: frozenset[str]  # words whose capital shows that a sentence begins
    ordinal_period: bool  # whether a period makes a number an ordinal, as in "am 3. Oktober"
    clitics: tuple[str, ...]  # endings that are tokens of their own, such as "n't"
    elided: frozenset[str]  # words that lose their vowel to an apostrophe, as "l" for "l'"
    elides_any_word: bool  # whether any other may do so before a vowel
    unsplit: frozenset[str]  # words that only seem to have a clitic or an elision
    fused: dict[str, list[str]]  # words that are two tokens, such as "cannot", with their parts
    token_patterns: tuple[str, ...]  # for tokens that the general rules would cut
    mark_of_own_rules: str  # changes with the rules that the user has set, and is empty if there are none


def _roots() -> list[Path]:
    """Return the folders that hold a folder for each language, the user's first."""
    own = os.environ.get(FOLDER_VARIABLE)
    if own and not Path(own).is_dir():
        raise bad_file(own, f"{FOLDER_VARIABLE} names this, but it is no folder. Make it, or unset the variable.")
    return [Path(own), _BUILT_IN] if own else [_BUILT_IN]


def folder_to_write(code: str) -> Path:
    """Return where a language's files are to be written: among the user's own languages, if there are any."""
    return _roots()[0] / code


def codes_with(name: str) -> list[str]:
    """Return, in order, the codes of the languages that have a file of some name."""
    return sorted({path.parent.name for root in _roots() for path in root.glob(f"*/{name}")})


def has_folder(code: str) -> bool:
    """Tell whether there is a folder for the language of exactly this code."""
    return bool(CODE.fullmatch(code)) and any((root / code).is_dir() for root in _roots())


@cache
def _codes_by_name() -> dict[str, str]:
    """Return the code of each language by its other names, such as "fra" and "french"."""
    return {
        name: code for code in codes_with("language.toml") for name in _table(code, "language").get("names", "").split()
    }


def base_code(code: str) -> str:
    """Return a language's usual code, without its region or script: `en` for `en-GB` and for `eng`."""
    base = re.split("[-_]", code.lower())[0]
    is_usual = len(base) == len(ENGLISH) or base == UNKNOWN
    return base if is_usual else _codes_by_name().get(base, base)


def declared_language(tag: str | None) -> str | None:
    """Return the language that a file declares, without its region, or None where that is no code of a language."""
    code = base_code((tag or "").strip())
    return code if code != UNKNOWN and CODE.fullmatch(code) else None


def _paths(base: str, name: str) -> list[Path]:
    """Return the files of some name that a language has, the user's first."""
    if not base.isalpha():  # the code may be a user's, and one of letters alone cannot lead out of the folder
        return []
    return [path for root in _roots() if os.path.isfile(path := root / base / name)]


def data_file(code: str, name: str) -> Path | None:
    """Return the path of one of a language's files, or None where it has no such file."""
    return next(iter(_paths(base_code(code), name)), None)


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise bad_file(str(path), f"this is not TOML in UTF-8: {error}. Mend it.") from None


@cache
def _own_table(base: str, name: str) -> dict[str, Any]:
    """Return the settings of the user's own file, or none."""
    root = _roots()[0]
    if root == _BUILT_IN:
        return {}
    from lexdb.text.languages import checking

    checking.check_folder(root)
    paths = [path for path in _paths(base, f"{name}.toml") if not path.is_relative_to(_BUILT_IN)]
    return checking.checked(_read(paths[0]), paths[0]) if paths else {}


@cache
def _table(base: str, name: str) -> dict[str, Any]:
    """Return the built-in settings, with the user's own in the place of those that they name."""
    paths = [path for path in _paths(base, f"{name}.toml") if path.is_relative_to(_BUILT_IN)]
    return (_read(paths[0]) if paths else {}) | _own_table(base, name)


def _mark_of_own_rules(code: str) -> str:
    """Return a hash of what the user has set for a language or for English, from which it may borrow, or else ""."""
    own = [_own_table(base, "language") for base in (base_code(code), ENGLISH)]
    return hashlib.sha256(repr(own).encode()).hexdigest()[:_MARK_LENGTH] if any(own) else ""


def data(code: str, name: str) -> dict[str, Any]:
    """Return the content of one of a language's TOML files, which is empty where it has no such file."""
    return _table(base_code(code), name)


def tagging_rules(code: str) -> dict[str, Any]:
    """Return a language's tagging.toml. A setting that it lacks is that for universal tags, which suit any language."""
    return data(_ANY_LANGUAGE, "tagging") | data(code, "tagging")


@cache
def language(code: str) -> Language:
    """Return the language of a code. An unknown language is read as English.

    One without lists of its own borrows the English abbreviations, many of which are Latin, and the English starters.
    """
    table = data(ENGLISH if code == UNKNOWN else code, "language")
    word_lists = data(ENGLISH, "language") | table

    def words(name: str) -> frozenset[str]:
        return frozenset(word_lists.get(name, "").split())

    return Language(
        code=code,
        spaced=table.get("spaced", True),
        segmenter=table.get("segmenter"),
        dotless_i=table.get("dotless_i", False),
        stops=table.get("stops", "").replace(" ", ""),
        titles=words("titles"),
        abbreviations=words("abbreviations") | words("final_abbreviations"),
        final_abbreviations=words("final_abbreviations"),
        before_numbers=words("before_numbers"),
        before_names=tuple(table.get("before_names", "").split()),
        starters=words("starters"),
        ordinal_period=table.get("ordinal_period", False),
        clitics=tuple(table.get("clitics", "").split()),
        elided=words("elided"),
        elides_any_word=table.get("elides_any_word", False),
        unsplit=words("unsplit"),
        fused=table.get("fused", {}),
        token_patterns=tuple(table.get("tokens", ())),
        mark_of_own_rules=_mark_of_own_rules(code),
    )
