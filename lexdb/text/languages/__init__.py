"""What lexdb knows of each language, as data: a folder to a language."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
UNKNOWN = "und"
# Thai, Lao, Myanmar, Khmer, CJK punctuation, kana, Han and the full-width forms, as the inside of a character class.
UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3001-\u30ff\u31f0-\u31ff\u3400-\u4dbf\u4e00-\u9fff"
    "\uf900-\ufaff\uff01-\uff9f\U00020000-\U000323af"
)
unspaced = re.compile(f"[{UNSPACED}]")


@dataclass(frozen=True, eq=False)
class Language:
    code: str
    spaced: bool
    titles: frozenset[str]  # abbreviations that never end a sentence
    abbreviations: frozenset[str]  # those that may
    before_numbers: frozenset[str]  # abbreviations only where a number follows
    starters: frozenset[str]  # words whose capital shows that a sentence begins
    ordinal_period: bool
    clitics: tuple[str, ...]
    fused: dict[str, list[str]]


def base_code(code: str) -> str:
    """`en` for `en-GB`."""
    return re.split("[-_]", code.lower())[0]


def data_file(code: str, name: str) -> Path | None:
    base = base_code(code)
    path = FOLDER / base / name
    return path if base.isalpha() and path.is_file() else None


@cache
def data(code: str, name: str) -> dict[str, Any]:
    """One of a language's TOML files, or nothing where it has none."""
    path = data_file(code, f"{name}.toml")
    return tomllib.loads(path.read_text("utf-8")) if path else {}


@cache
def language(code: str) -> Language:
    """A language without data of its own borrows the English abbreviations, many of which are Latin."""
    own = data("en" if code == UNKNOWN else code, "language")
    shared = data("en", "language") | own
    return Language(
        code=code,
        spaced=own.get("spaced", True),
        titles=frozenset(shared["titles"].split()),
        abbreviations=frozenset(shared["abbreviations"].split()),
        before_numbers=frozenset(shared["before_numbers"].split()),
        starters=frozenset(shared["starters"].split()),
        ordinal_period=own.get("ordinal_period", False),
        clitics=tuple(own.get("clitics", "").split()),
        fused=own.get("fused", {}),
    )


@cache
def _signs() -> dict[str, tuple[re.Pattern[str] | None, frozenset[str]]]:
    tables = {path.parent.name: data(path.parent.name, "language") for path in sorted(FOLDER.glob("*/language.toml"))}
    return {
        code: (re.compile(table["script"]) if "script" in table else None, frozenset(table.get("common", "").split()))
        for code, table in tables.items()
    }


def guess_language(sample: str) -> str:
    """Tell by script, then by the commonest words. Too little text to tell counts as English."""
    if not sample.isascii():
        for code, (script, _) in _signs().items():
            if (
                script
                and len(script.findall(sample)) > 0.02 * len(sample)
                and len(unspaced.findall(sample)) > 0.25 * len(sample)
            ):
                return code
    words = sample.lower().split()
    hits = {code: sum(map(common.__contains__, words)) for code, (_, common) in _signs().items() if common}
    best = max(hits, key=lambda code: (hits[code], code == "en"))
    if hits[best] >= max(2, 0.06 * len(words)):
        return best
    return "en" if len(words) < 25 else UNKNOWN
