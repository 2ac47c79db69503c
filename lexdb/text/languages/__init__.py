"""What lexdb knows of each language, as data: a folder to a language."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

FOLDER = Path(__file__).parent
UNKNOWN = "und"  # the code of ISO 639 for an undetermined language
_CODE = re.compile("[a-z]{2,3}")
# Thai, Lao, Myanmar, Khmer, CJK punctuation, kana, Han and the full-width forms, as the inside of a character class.
UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3001-\u30ff\u31f0-\u31ff\u3400-\u4dbf\u4e00-\u9fff"
    "\uf900-\ufaff\uff01-\uff9f\U00020000-\U000323af"
)
UNSPACED_CHARACTER = re.compile(f"[{UNSPACED}]")

# How a sample shows its language. Raising a share makes that sign harder to give.
_SCRIPT_SHARE = 0.02  # of the characters, in the language's own script; small, as Japanese may have few kana
_UNSPACED_SHARE = 0.25  # of the characters, in any script without spaces, so that a quoted name is not enough
_COMMON_SHARE = 0.06  # of the words, among the language's commonest
_FEWEST_COMMON_WORDS = 2
_FEWEST_WORDS_TO_TELL = 25  # a shorter sample with no sign of any language counts as English


@dataclass(frozen=True, eq=False)
class Language:
    """What the tokenizer and the sentence splitter know of a language. Its words are in lower case."""

    code: str
    spaced: bool  # whether it is written with spaces
    titles: frozenset[str]  # abbreviations that never end a sentence
    abbreviations: frozenset[str]  # those that may
    before_numbers: frozenset[str]  # abbreviations only where a number follows
    starters: frozenset[str]  # words whose capital shows that a sentence begins
    ordinal_period: bool  # whether a period makes a number an ordinal, as in "am 3. Oktober"
    clitics: tuple[str, ...]  # endings that are tokens of their own, such as "n't"
    fused: dict[str, list[str]]  # words that are two tokens, such as "cannot", with their parts


class _Signs(NamedTuple):
    """What a language is recognised by."""

    script: re.Pattern[str] | None  # matches one character
    common_words: frozenset[str]


def base_code(code: str) -> str:
    """Return a language's code without its region or script: `en` for `en-GB`."""
    return re.split("[-_]", code.lower())[0]


def declared_language(tag: str | None) -> str | None:
    """Return the language that a file declares, without its region, or None where that is no code of a language."""
    code = base_code((tag or "").strip())
    return code if code != UNKNOWN and _CODE.fullmatch(code) else None


def data_file(code: str, name: str) -> Path | None:
    """Return the path of one of a language's files, or None where it has no such file."""
    base = base_code(code)
    path = FOLDER / base / name
    # The code may be a user's, and one of letters alone cannot lead out of the folder.
    return path if base.isalpha() and path.is_file() else None


@cache
def data(code: str, name: str) -> dict[str, Any]:
    """Return the content of one of a language's TOML files, which is empty where it has no such file."""
    path = data_file(code, f"{name}.toml")
    return tomllib.loads(path.read_text("utf-8")) if path else {}


@cache
def language(code: str) -> Language:
    """Return the language of a code. An unknown language is read as English.

    One without lists of its own borrows the English abbreviations, many of which are Latin, and the English starters.
    """
    table = data("en" if code == UNKNOWN else code, "language")
    word_lists = data("en", "language") | table

    def words(name: str) -> frozenset[str]:
        return frozenset(word_lists[name].split())

    return Language(
        code=code,
        spaced=table.get("spaced", True),
        titles=words("titles"),
        abbreviations=words("abbreviations"),
        before_numbers=words("before_numbers"),
        starters=words("starters"),
        ordinal_period=table.get("ordinal_period", False),
        clitics=tuple(table.get("clitics", "").split()),
        fused=table.get("fused", {}),
    )


@cache
def _signs_by_code() -> dict[str, _Signs]:
    """Return the signs of all languages, in the order of their codes."""
    signs = {}
    for path in sorted(FOLDER.glob("*/language.toml")):
        code = path.parent.name
        table = data(code, "language")
        script = re.compile(table["script"]) if "script" in table else None
        signs[code] = _Signs(script, common_words=frozenset(table.get("common", "").split()))
    return signs


@cache
def _all_common_words() -> frozenset[str]:
    return frozenset(word for signs in _signs_by_code().values() for word in signs.common_words)


def guess_language(sample: str) -> str:
    """Return the code of a sample's language, told by its script or else by its commonest words, or `UNKNOWN`.

    Too little text to tell counts as English.
    """
    return _guess_by_script(sample) or _guess_by_words(sample)


def _guess_by_script(sample: str) -> str | None:
    """Return the first language whose script the sample has. So Japanese goes before Chinese, whose script it uses."""
    if sample.isascii():
        return None
    for code, signs in _signs_by_code().items():
        if signs.script and len(signs.script.findall(sample)) > _SCRIPT_SHARE * len(sample):
            is_unspaced = len(UNSPACED_CHARACTER.findall(sample)) > _UNSPACED_SHARE * len(sample)
            return code if is_unspaced else None
    return None


def _guess_by_words(sample: str) -> str:
    """Return the language with the most of its commonest words in the sample. English wins a tie."""
    words = sample.lower().split()
    common_words = list(filter(_all_common_words().__contains__, words))
    hits = {}
    for code, signs in _signs_by_code().items():
        if signs.common_words:
            hits[code] = sum(map(signs.common_words.__contains__, common_words))
    best = max(hits, key=lambda code: (hits[code], code == "en"))
    if hits[best] >= max(_FEWEST_COMMON_WORDS, _COMMON_SHARE * len(words)):
        return best
    return "en" if len(words) < _FEWEST_WORDS_TO_TELL else UNKNOWN
