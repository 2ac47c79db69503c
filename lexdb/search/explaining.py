"""Why a query has no hits, and which of its strings may not mean what was intended even where it has some."""

import re
from collections.abc import Iterator
from itertools import islice

from lexdb.base.budget import Meter
from lexdb.base.notes import note
from lexdb.errors import excerpt
from lexdb.search import near_misses, plain, tree
from lexdb.search.automaton import compile_pattern
from lexdb.search.composing import cql_string
from lexdb.search.fused import fused_word
from lexdb.search.index import Index
from lexdb.search.matcher import Matcher
from lexdb.search.plain import cuts_of
from lexdb.search.ranges import Ranges
from lexdb.search.references import MATCH_LABELS, refer, references_in
from lexdb.search.resolution import IdTest, Resolved, ResolvedTest, resolve
from lexdb.search.tree import THIS, Comparison, Labelled, Lookahead, Path, Pattern, Query, Test, Text, Token

_MOST_PARTS_TRIED = 20
_MOST_SAID = 3
_PLAIN_TEXT = re.compile(r"(?:[^\\^$*+?{}\[\]|()]|\\\W)+")  # a regular expression that was meant as one word
_ENDS_IN_WILDCARD = re.compile(r"\w+\*")
_WILDCARD = re.compile(r"(?<![.)\]\\])\*")


def review(index: Index, resolved: Resolved) -> None:
    """Note the strings of a query that no token has, or that are likely slips. The query may still have hits."""
    faults = (_of_string(index, test, id_test) for test, id_test in list(resolved.items()))
    for fault in islice(filter(None, faults), _MOST_SAID):
        note(fault.strip())


def _of_string(index: Index, test: Test, id_test: ResolvedTest) -> str | None:
    if not (isinstance(test, Comparison) and isinstance(test.right, Text) and isinstance(id_test, IdTest)):
        return None
    if not len(id_test.ids):
        return _of_comparison(index, test)
    pattern = test.right.pattern
    if pattern.isalnum() or "l" in test.right.flags:
        return None
    if _ENDS_IN_WILDCARD.fullmatch(pattern):
        return f'In "{pattern}", * repeats the letter before it. For any letters, write "{pattern[:-1]}.*".'
    if " |" in pattern or "| " in pattern or pattern != pattern.strip():
        return f"The spaces in {excerpt(pattern)} are part of what is sought. Leave them out."
    as_written = index.values(id_test.attribute).equal(pattern)
    if len(as_written) and (pattern == "." or as_written[0] not in id_test.ids):
        return f'"{pattern}" is a regular expression. For that very {id_test.attribute}, write `{cql_string(pattern)}`.'
    return None


def explain(index: Index, text: str, query: Query, scope: Ranges | None, *, is_plain: bool) -> None:
    """Note why a query, which was written as `text`, has no hits in a scope."""
    if scope is not None and not scope.size:
        return  # that has been said
    faults = _of_words(index, text) if is_plain else _of_tokens(index, query)
    said = list(islice(faults, _MOST_SAID))
    for fault in said:
        note(fault.strip())
    if not said:
        place = "the corpus" if scope is None else "the chosen part of the corpus"
        note(f"Each part of the query matches some token, but the whole matches nowhere in {place}.")


def _has_hits(index: Index, pattern: Pattern) -> bool:
    return Matcher(index, compile_pattern(pattern), None, index.documents, "standard", Meter()).run().spans.size > 0


def _offer(index: Index, attribute: str, word: str) -> str:
    return near_misses.offer(index.values(attribute), word, index.frequencies(attribute))


def _of_words(index: Index, text: str) -> Iterator[str]:
    for stretch in islice(dict.fromkeys(text.split()), _MOST_PARTS_TRIED):
        if stretch == "*" or not plain.has_words(stretch):
            continue
        pattern = plain.parse(stretch, index).pattern
        assert isinstance(pattern, Pattern)
        if not _has_hits(index, pattern):
            yield f"No token matches {excerpt(stretch)}. {_offer(index, 'word', stretch) if stretch.isalnum() else ''}"


def _of_tokens(index: Index, query: Query) -> Iterator[str]:
    parts = list(tree.parts(query))
    labels = {THIS, *MATCH_LABELS, *(part.label for part in parts if isinstance(part, Labelled))}
    tests = dict.fromkeys(part.test for part in parts if isinstance(part, Token | Lookahead))
    for test in islice(tests, _MOST_PARTS_TRIED):
        references = list(references_in(index, test, labels))
        if not references or any(reference.label != THIS for reference in references):
            continue
        if not _has_hits(index, Token(test)):
            faults = [_of_comparison(index, leaf) for leaf in tree.leaves(test) if isinstance(leaf, Comparison)]
            yield from list(filter(None, faults)) or [_of_whole_test(test)]


def _of_whole_test(test: Test) -> str:
    names = dict.fromkeys(".".join(operand.names) for operand in tree.operands(test) if isinstance(operand, Path))
    return f"No token passes the whole of the test on {' and '.join(names)}."


def _of_comparison(index: Index, test: Comparison) -> str | None:
    """Return what to say if no token has the value that a comparison asks for."""
    if not isinstance(test.left, Path) or not isinstance(test.right, Text):
        return None
    resolved = resolve(index, test, {}, Meter())
    if not isinstance(resolved, IdTest) or index.frequencies(resolved.attribute)[resolved.ids].any():
        return None
    name = test.left.names[-1]
    is_lowered = refer(index, test.left, [THIS]).is_lowered
    advice = f"{name} is all in lower case." if is_lowered else _advice(index, resolved.attribute, test.right)
    verb = "is" if test.operator in ("=", "!=") else "has"
    return f"No token has a {name} that {verb} {excerpt(test.right.pattern)}. {advice}"


def _advice(index: Index, attribute: str, text: Text) -> str:
    pattern = text.pattern
    if " |" in pattern or "| " in pattern:
        return "Leave out the spaces."
    if len(pattern.split()) > 1:
        tests = [f'"{word}"' if attribute == "word" else f'[{attribute}="{word}"]' for word in pattern.split()]
        return f"A string is one token. For a phrase, write `{' '.join(tests)}`, or plain words without quotes."
    if "l" not in text.flags and not _PLAIN_TEXT.fullmatch(pattern):
        cure = "For the signs as they are, add %l."
        if _WILDCARD.search(pattern):
            cure = "Write .* for any letters."
        elif attribute not in ("word", "lemma"):
            cure = f"`lexdb freq DB --attribute {attribute}` lists those that the corpus has."
        return f"It is a regular expression, which must cover a whole token. {cure}"
    return _advice_on_word(index, attribute, pattern if "l" in text.flags else re.sub(r"\\(.)", r"\1", pattern))


def _advice_on_word(index: Index, attribute: str, word: str) -> str:
    respelt = word.translate(str.maketrans("'’", "’'"))
    if respelt != word and len(index.values(attribute).equal(respelt)):
        return f"The corpus has the other apostrophe: {cql_string(respelt)}."
    if attribute == "word":
        if fused_word(index, Text(word, "l")):
            return f"The corpus has it as several tokens: write `<fused form={cql_string(word)}/>`, or a plain word."
        for words in cuts_of(word, index):
            if len(words) > 1 and all(map(index.has_word, words)):
                return f"The corpus has it as several tokens: write `{' '.join(map(cql_string, words))}`."
    for other in index.attributes():
        ids = index.values(other).equal(word) if other != attribute else ()
        if len(ids) and index.frequencies(other)[ids].any():
            return f"It is a value of {other}: write `[{other}={cql_string(word)}]`."
    return _offer(index, attribute, word)
