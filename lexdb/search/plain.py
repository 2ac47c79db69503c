"""Plain words to the same tree as CQL gives. Case is ignored, and * ? | are the only signs."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from lexdb.base import budget
from lexdb.search import tree
from lexdb.search.tree import Misplaced, Pattern, Query, Text
from lexdb.text.cleaning import clean
from lexdb.text.languages import unspaced
from lexdb.text.tokenizer import readings

_MOST_READINGS = 32
_LONGEST_WORD = 24


def _word(word: str, wildcards: bool = True) -> tree.Token:
    if word == "*" and wildcards:
        return tree.Token()
    signs = {"'": "['’]", "’": "['’]"} | ({"*": ".*", "?": "."} if wildcards else {})
    return tree.word_test(Text("".join(signs.get(c) or (c if c.isalnum() else re.escape(c)) for c in word), "c"))


def _divisions(text: str, is_word: Callable[[str], bool]) -> Iterator[list[str]]:
    """The ways to write unspaced text as words of the corpus, longest words first."""
    ends: list[list[int]] = [[] for _ in text]
    for start in reversed(range(len(text))):
        stops = range(min(len(text), start + _LONGEST_WORD), start, -1)
        ends[start] = [stop for stop in stops if (stop == len(text) or ends[stop]) and is_word(text[start:stop])]
    waiting: list[tuple[int, list[str]]] = [(0, [])]
    while waiting:
        start, words = waiting.pop()
        if start == len(text):
            yield words
        else:
            waiting += [(stop, [*words, text[start:stop]]) for stop in reversed(ends[start])]


def _readings(stretch: str, is_word: Callable[[str], bool]) -> list[Pattern]:
    """As one token, or as the tokens that ingestion would make of it."""
    budget.check()
    if re.search(r"[*?]", stretch) and stretch != "?" and not unspaced.search(stretch):
        return [_word(stretch)]
    found = [[stretch], *readings(stretch)]
    if unspaced.search(stretch) and len(stretch) < 200:
        found += [list(stretch), *islice(_divisions(stretch, is_word), _MOST_READINGS)]
    wild = stretch != "?"
    sequences = [[_word(word, wild) for word in words] for words in dict.fromkeys(map(tuple, found)) if words]
    return [tokens[0] if len(tokens) == 1 else tree.Sequence(tuple(tokens)) for tokens in sequences]


def parse(query: str, is_word: Callable[[str], bool]) -> Query:
    stretches = clean(query).split()
    if not stretches:
        raise Misplaced("The query is empty. Give a word, a phrase or CQL.")
    items = [
        tree.choice(
            [reading for option in list(filter(None, s.split("|"))) or [s] for reading in _readings(option, is_word)]
        )
        for s in stretches
    ]
    return Query(tree.Sequence(tuple(items)))
