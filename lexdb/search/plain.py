"""Plain words to the same tree as CQL gives. Case is ignored, and * ? | are the only signs.

A stretch is what stands between spaces. It may be several tokens in the corpus, so each way to read it is an option.
"""

import re
from collections.abc import Callable, Iterator
from itertools import accumulate, islice, pairwise

from lexdb.base import budget
from lexdb.base.notes import listed, note
from lexdb.search import tree
from lexdb.search.composing import plain_as_cql
from lexdb.search.fused import fused_word
from lexdb.search.index import Index
from lexdb.search.tree import Misplaced, Pattern, Query, Text
from lexdb.text.cleaning import clean
from lexdb.text.folding import fold
from lexdb.text.languages import UNSPACED_CHARACTER, language
from lexdb.text.token_rules import earlier_tokenization, split_stretch, tokenizations

# Text in a script without spaces can be divided into words in very many ways. These bound the search for them.
_MOST_DIVISIONS = 32
_LONGEST_WORD = 24  # characters
_TOO_LONG_TO_DIVIDE = 200  # characters

_WILDCARDS_AS_LETTERS = str.maketrans("*?", "aa")
# The regular expressions for characters that stand for more than themselves. Hebrew's marks are often typed as quotes.
_APOSTROPHES = {"'": "['’׳]", "’": "['’]", "׳": "['’׳]", "״": '["״]', '"': '["״]'}
_APOSTROPHES_AND_WILDCARDS = _APOSTROPHES | {"*": ".*", "?": "."}


def _stretches(query: str) -> list[str]:
    stretches = clean(query).split()
    if not stretches:
        raise Misplaced("The query is empty. Give a word, a phrase or CQL.")
    return stretches


def lemmas_as_cql(query: str) -> str:
    """Return CQL for a query in which each stretch is the lemma of one token."""
    tests = map(plain_as_cql, _stretches(query))
    return " ".join(test if test == "[]" else f"[lemma={test}]" for test in tests)


def parse(query: str, index: Index) -> Query:
    """Return the tree of a query in plain words."""
    stretches = _stretches(query)
    items = []
    for stretch in stretches:
        alternatives = list(filter(None, stretch.split("|"))) or [stretch]  # a | alone is a word
        options = []
        for alternative in alternatives:
            options += _readings(alternative, index)
            if len(stretches) == 1:  # beside another word, it might stand at the wrong end of such a token
                options += _uncut_tokens_with(alternative, index)
        items.append(tree.choice(options))
    return Query(tree.Sequence(tuple(items)))


def has_words(text: str) -> bool:
    """Tell whether anything is left of a text once it is clean."""
    return bool(clean(text).split())


def cuts_of(stretch: str, index: Index) -> list[list[str]]:
    """Return the lists of tokens that ingestion may have made of a stretch, in any of a corpus's languages."""
    cuts = [cut for code in index.languages() for cut in tokenizations(stretch, language(code))]
    return [*cuts, earlier_tokenization(stretch)] if index.has_earlier_cuts() else cuts


def _cuts_with_wildcards(stretch: str, index: Index) -> Iterator[list[str]]:
    """Yield the cuts of a stretch whose wildcards are taken for letters: "l'" and "hiv*"."""
    for cut in cuts_of(stretch.translate(_WILDCARDS_AS_LETTERS), index):
        ends = accumulate(map(len, cut), initial=0)
        words = [stretch[start:stop] for start, stop in pairwise(ends)]
        if "*" not in words:  # alone, it would be any token
            yield words


def _readings(stretch: str, index: Index) -> list[Pattern]:
    """Return the patterns for a stretch as one token, and as the tokens that ingestion could have made of it."""
    budget.check()
    wildcards = stretch != "?"  # alone, it is a question mark
    has_wildcard = wildcards and ("*" in stretch or "?" in stretch)
    is_unspaced = UNSPACED_CHARACTER.search(stretch)
    cuts = _cuts_with_wildcards(stretch, index) if has_wildcard and not is_unspaced else cuts_of(stretch, index)
    divisions = [[stretch], *cuts]
    if is_unspaced and len(stretch) < _TOO_LONG_TO_DIVIDE:
        divisions.append(list(stretch))
        divisions += islice(_divisions(stretch, index.has_word), _MOST_DIVISIONS)
    patterns: list[Pattern] = []
    for words in dict.fromkeys(map(tuple, divisions)):
        tokens = [_token(word, wildcards=wildcards) for word in words]
        if tokens:
            patterns.append(tokens[0] if len(tokens) == 1 else tree.Sequence(tuple(tokens)))
    if not has_wildcard and (fused := fused_word(index, _text(stretch, wildcards=False))):
        patterns.append(fused)
    return patterns


def _uncut_tokens_with(word: str, index: Index) -> list[Pattern]:
    """Return the patterns for the tokens of lexdb 0.1 that today's rules would cut a word out of, such as "l'hiver"."""
    if not word.isalnum() or not index.has_earlier_cuts():
        return []
    words = index.values("word")
    ids = words.matching(Text(f".+['’/]{word}|{word}[-/].+|.+['’/]{word}[-/].+", "c"), budget.Meter())
    ids = ids[index.frequencies("word")[ids] > 0]
    uncut = []
    for token in words.strings.take(ids).to_pylist():
        parts = (part for code in index.languages() for part in split_stretch(token, language(code)))
        if fold(word) in map(fold, parts):
            uncut.append(token)
    if not uncut:
        return []
    note(f"An earlier lexdb left {listed(uncut)} uncut, so these are hits as they are. Ingest again to cut them.")
    return [tree.word_test(Text("|".join(map(re.escape, uncut))))]


def _token(word: str, *, wildcards: bool) -> tree.Token:
    """Return the pattern for one word."""
    return tree.Token() if word == "*" and wildcards else tree.word_test(_text(word, wildcards=wildcards))


def _text(word: str, *, wildcards: bool) -> Text:
    """Return the regular expression for a word in any case, and with either apostrophe."""
    signs = _APOSTROPHES_AND_WILDCARDS if wildcards else _APOSTROPHES
    pieces = [character if character.isalnum() else signs.get(character) or re.escape(character) for character in word]
    return Text("".join(pieces), "c")


def _divisions(text: str, is_word: Callable[[str], bool]) -> Iterator[list[str]]:
    """Yield the ways to write unspaced text as words of the corpus, longest words first."""
    # For each start, the stops of the words there after which the rest can be divided too.
    stops_from: list[list[int]] = [[] for _ in text]
    for start in reversed(range(len(text))):
        for stop in range(min(len(text), start + _LONGEST_WORD), start, -1):
            can_go_on = stop == len(text) or stops_from[stop]
            if can_go_on and is_word(text[start:stop]):
                stops_from[start].append(stop)
    # Depth first. Each item is how far a division has got, and its words so far.
    waiting: list[tuple[int, list[str]]] = [(0, [])]
    while waiting:
        start, words = waiting.pop()
        if start == len(text):
            yield words
        else:
            waiting += [(stop, [*words, text[start:stop]]) for stop in reversed(stops_from[start])]
