"""Regular expressions know all of Unicode, and both engines read them alike."""

import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexdb.base.arrays import string_array
from lexdb.base.budget import Meter
from lexdb.search import regexes

CHARACTERS = "aZéÉßжЖσςहि京_‿-.’$€5٣²Ⅷ \u3000\u200d😀"
CLASSES = [
    *(r"\w", r"\W", r"\d", r"\D", r"\s", r"\S", r"[\w-]", r"[^\W\d]", r"[\W\d]", r"[\S]", r"[^\s.]", r"[\D]", "."),
    *(f"[[:{name}:]]" for name in ("alpha", "upper", "lower", "digit", "alnum", "punct", "space", "word", "graph")),
    *("[^[:alpha:]5]", r"\p{Lu}", r"\pL", "é", "Ж", "σ", r"\’", r"\Q.\E"),
]
pieces = st.tuples(st.sampled_from(CLASSES), st.sampled_from(["", "", "+", "*", "{,2}"])).map("".join)
words = st.lists(st.text(CHARACTERS, min_size=1, max_size=3), max_size=20)


@settings(max_examples=max(300, settings().max_examples))
@given(st.lists(pieces, min_size=1, max_size=3).map("".join), words, st.booleans())
def test_the_two_engines_agree(pattern, words, fold):
    values = string_array([*CHARACTERS, *words])
    by_re2 = regexes.match_by_re2(values, pattern, fold=fold)
    assert by_re2.tolist() == regexes.match_by_backtracking(values, pattern, 0, Meter(), fold=fold).tolist()


def is_word_character(character):
    return unicodedata.category(character).startswith(("L", "M", "N", "Pc"))


@pytest.mark.parametrize(
    "pattern, test",
    [
        (r"\w\w", lambda a, b: is_word_character(a) and is_word_character(b)),
        (r"[^\W\d].", lambda a, b: is_word_character(a) and not a.isdecimal()),
        (r".\b.", lambda a, b: is_word_character(a) != is_word_character(b)),
        (r".\B.", lambda a, b: is_word_character(a) == is_word_character(b)),
        ("[[:upper:]][[:digit:]]", lambda a, b: unicodedata.category(a) == "Lu" and b.isdecimal()),
        (r"\s.", lambda a, b: a.isspace()),
    ],
)
def test_classes_follow_unicodes_categories(pattern, test):
    pairs = [first + second for first in CHARACTERS for second in CHARACTERS]
    assert regexes.match(string_array(pairs), pattern, 0, Meter(), fold=False).tolist() == [test(*p) for p in pairs]
