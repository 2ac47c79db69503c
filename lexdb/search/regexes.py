"""Users' regular expressions: what can be read off their text, and the two engines that run them.

A pattern must cover a value whole. `fold` says that case is ignored.
"""

import re
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.base.budget import Meter
from lexdb.errors import LimitError
from lexdb.search import unicode_classes
from lexdb.search.tree import Misplaced
from lexdb.search.value_lookup import EDGE, GAP

if TYPE_CHECKING:
    import regex

_SPECIAL = r"\\.^$*+?{}\[\]|()"
_ONLY_LITERALS = re.compile(rf"(?:[^{_SPECIAL}]|\\\W|\|)*", re.S)  # plain characters, escaped signs and |
_ALTERNATIVE = re.compile(r"(?:\\.|[^|])+", re.S)
_CASE_SWITCHED_ON = re.compile(r"\(\?[a-zA-Z]{0,5}-[a-zA-Z]{0,5}i")
_ATOM = re.compile(
    r"""
    (?P<atom>
        \\ (?P<escaped_sign> \W )
      | \\ [dswDSW]
      | \[ \^? \]? (?: [^\]\[\\] | \\. )* \]    # a class
      | \( [^()\[\\]* \)                        # a group with no group, class or escape in it
      | [^\\\[(){}|]                            # any other character
    )
    (?P<quantifier> [*+?] | \{ [\d,]+ \} )?
    \??                                         # which makes a quantifier lazy
    """,
    re.S | re.X,
)

# RE2 would fill the memory with a larger pattern before it refused it.
_MOST_CLASSES = 3000
_LONGEST_PATTERN = 500_000
_CLASS_OPENERS = ("\\p", "\\P", "[")

# The backtracking engine cannot be interrupted while it compiles, so it is spared large and recursive patterns.
_MOST_REPEATS = 100_000  # the product of all the counts in braces
_MOST_DIGITS = 9  # that are read of a count, which is by then far over the limit
_COUNTS = re.compile(r"\{(\d*+),?(\d*+)\}")
_UNBOUNDED_SYNTAX = re.compile(
    r"""
      \(\? [R&P+\-\d] | \\g     # a call of a group
    | \(\? \w* x                # the verbose flag, under which spaces could hide the others
    | \{ [^{}]* [eids] <        # fuzzy matching
    """,
    re.X,
)
# A match cannot be interrupted, so these bound how long it holds up other threads, and a query that is to stop.
_SECONDS_WITH_GIL = 0.01
_SECONDS_FOR_A_VALUE = 3.0


def minds_case(pattern: str) -> bool:
    """Tell whether a pattern has a part such as `(?-i:A)`, which cannot be tried on text whose case is folded."""
    return bool(_CASE_SWITCHED_ON.search(pattern))


def literal_words(pattern: str, *, fold: bool) -> list[str] | None:
    """Return the words of a pattern such as `cat|dog`, which can be looked up. Return None for any other pattern."""
    if not _ONLY_LITERALS.fullmatch(pattern):
        return None
    if fold and not pattern.isascii():  # the lookup knows the case of ASCII alone
        return None
    return [re.sub(r"\\(.)", r"\1", word, flags=re.S) for word in _ALTERNATIVE.findall(pattern)]


def required_text(pattern: str, *, fold: bool) -> str:
    """Return text that every match must hold, between two EDGEs, and with a GAP where anything may stand.

    It is empty where the pattern is too subtle.
    """
    characters = []
    at = 0
    while at < len(pattern):
        piece = _ATOM.match(pattern, at)
        if not piece:
            return ""
        atom, escaped_sign, quantifier = piece.groups()
        if atom.startswith("(?") or atom in "*+?":
            return ""
        character = escaped_sign or atom
        is_literal = len(character) == 1 and atom not in ".^$"
        is_required = is_literal and not quantifier and (character.isascii() or not fold)
        characters.append(character if is_required else chr(GAP))
        at = piece.end()
    return chr(EDGE) + "".join(characters) + chr(EDGE)


def match(values: pa.Array, pattern: str, at: int, meter: Meter, *, fold: bool) -> Array:
    r"""Tell, for each value, whether a pattern covers it. `at` is the pattern's place in the query.

    RE2 is tried first, as it is quick and takes linear time. Its \b knows ASCII alone, so with such a sign the
    values beyond ASCII are tried again by backtracking.
    """
    unicode_classes.check(pattern, at)
    is_covered = match_by_re2(values, pattern, fold=fold)
    if is_covered is None:
        return match_by_backtracking(values, pattern, at, meter, fold=fold)
    if unicode_classes.needs_backtracking(pattern):
        is_beyond_ascii = ~to_numpy(pc.string_is_ascii(values))
        others = values.filter(is_beyond_ascii)
        is_covered[is_beyond_ascii] = match_by_backtracking(others, pattern, at, meter, fold=fold)
    return is_covered


def _is_too_large(pattern: str) -> bool:
    return len(pattern) > _LONGEST_PATTERN or sum(map(pattern.count, _CLASS_OPENERS)) > _MOST_CLASSES


def match_by_re2(values: pa.Array, pattern: str, *, fold: bool) -> Array | None:
    """Tell, for each value, whether a pattern covers it. Return None if RE2 cannot take the pattern."""
    translated = unicode_classes.spelt_out(pattern)
    if _is_too_large(translated):
        return None
    try:
        # Alone first, so that "a)(b" is not mended by the brackets put around it, and no values hide no fault.
        if ")" in pattern or not len(values):
            pc.match_substring_regex(string_array([""]), translated)
        return to_numpy(pc.match_substring_regex(values, f"^(?:{translated})$", ignore_case=fold))
    except (pa.ArrowInvalid, UnicodeError):
        return None


def match_by_backtracking(values: pa.Array, pattern: str, at: int, meter: Meter, *, fold: bool) -> Array:
    """Tell, for each value, whether a pattern covers it, under the query's time limit.

    This engine has back-references and look-around, which RE2 lacks. `at` is the pattern's place in the query.
    """
    import regex

    without_names = pattern.replace("(?P<", "")  # to name a group is not to call one
    is_too_long = len(pattern) > _LONGEST_PATTERN
    if is_too_long or _repeats_in(pattern) > _MOST_REPEATS or _UNBOUNDED_SYNTAX.search(without_names):
        raise Misplaced("This regular expression is too large, or calls itself. Simplify it.", at)
    translated = unicode_classes.spelt_out(pattern, with_boundaries=True)
    try:
        compiled = regex.compile(pattern if _is_too_large(translated) else translated, regex.IGNORECASE if fold else 0)
    except (regex.error, ValueError, KeyError, OverflowError) as error:
        cure = "Put \\ before a literal sign, or add %l."
        raise Misplaced(f"This is not a regular expression: {getattr(error, 'msg', error)}. {cure}", at) from None
    return np.array([_covers(compiled, value, meter) for value in values.to_pylist()], bool)


def _repeats_in(pattern: str) -> int:
    """Return how many copies a pattern's counted repetitions would make if each stood inside the one before."""
    repeats = 1
    for counts in _COUNTS.findall(pattern):
        repeats *= max(1, *(int(count[:_MOST_DIGITS] or 1) for count in counts))
    return repeats


def _covers(pattern: "regex.Pattern[str]", value: str, meter: Meter) -> bool:
    """Match one value. Giving up the GIL costs more than most matches, so only a slow one is run again without it."""
    for seconds, concurrent in (_SECONDS_WITH_GIL, False), (_SECONDS_FOR_A_VALUE, True):
        with suppress(TimeoutError):
            return pattern.fullmatch(value, timeout=min(seconds, meter.remaining()), concurrent=concurrent) is not None
    meter.remaining()  # if it is the query's time that ran out, that is the error
    raise LimitError(
        f"This regular expression takes over {_SECONDS_FOR_A_VALUE:g} seconds on the word {value[:40]!r}, the limit. "
        f"Simplify it: a repetition inside another is the usual cause."
    )
