"""Finding the candidate that a user's word stands for: by its headword or a variant, or else by a search."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lexdb.base import notes, progress
from lexdb.base.arrays import offsets_of, string_array
from lexdb.errors import near_miss
from lexdb.methods.shared.dictionary import dictionary_of
from lexdb.methods.shared.language import main_language
from lexdb.methods.terms.rules import rules_of
from lexdb.search import plain
from lexdb.search.composing import cql_string, escaped
from lexdb.search.concordance import texts
from lexdb.search.finder import find
from lexdb.search.index import Index
from lexdb.search.ranges import NOWHERE, Ranges
from lexdb.store.database import Database
from lexdb.store.sql_text import named

_SIGNS_OF_PLAIN_WORDS = re.compile("[*?|]")
# In a phrase, a word may have another ending in place of its last letters, if enough are left.
_ENDING = 2
_SHORTEST_STEM = 5
_MOST_WORDS = 30  # a longer text is not sought
_OFFERED = 20_000  # the best entries, among which a near miss is sought


class Spelling(NamedTuple):
    """One way in which the text writes a term."""

    variant: str
    tokens: tuple[str, ...]
    is_abbreviation: bool = False


class Found(NamedTuple):
    """What some words stand for. Each is in one of the two."""

    candidates: dict[str, str]  # the `word` in `_word_candidates`
    others: dict[str, list[Spelling]]  # the spellings in the text that no candidate has, commonest first


def _token_pattern(index: Index, token: str, *, is_in_phrase: bool) -> str:
    """Return the CQL for a token in any case and inflection, as far as the tokens' lemmas and its letters tell."""
    language = main_language(index.db)
    is_inflected = rules_of(language).adjectives_agree
    tests = [f"word={cql_string(token)}%c"]
    if len(index.values("lemma")) > 1:
        lemmas = {token, dictionary_of(language).lemma(token) or token} if is_inflected else {token}
        tests += [f"lemma={cql_string(lemma)}%c" for lemma in sorted(lemmas)]
    if is_inflected and is_in_phrase and len(token) >= _SHORTEST_STEM + _ENDING:
        tests.append(f'word="{escaped(token[:-_ENDING])}.{{0,{_ENDING + 1}}}"%c')
    return f"[{' | '.join(tests)}]"


def _hits(index: Index, words: str) -> Ranges:
    """Return the places of some words, inside sentences."""
    spans = NOWHERE
    if not _SIGNS_OF_PLAIN_WORDS.search(words):
        spans = find(index, words, written_in="plain").spans
    tokens = [token for stretch in words.split() for token in plain.cuts_of(stretch, index)[0]]
    pattern = " ".join(_token_pattern(index, token, is_in_phrase=len(tokens) > 1) for token in tokens)
    spans = spans.joined(find(index, pattern, written_in="cql").spans)
    return spans.take(spans.lie_inside(index.sentences))


def spellings_of(index: Index, term: str) -> list[Spelling]:
    """Return the ways in which the text writes a term, commonest first, with hyphens for its spaces or the reverse."""
    if not index.documents.size or len(term.split()) > _MOST_WORDS:
        return []
    spans = NOWHERE
    with notes.gathered():  # which would be about a query that the user has not written
        for words in dict.fromkeys([term, term.replace(" ", "-"), term.replace("-", " ")]):
            if words.strip():
                spans = spans.joined(_hits(index, words))
    ids = index.at("word", spans.positions()).tolist()
    offsets = offsets_of(spans.lengths).tolist()
    forms = [tuple(ids[offsets[hit] : offsets[hit + 1]]) for hit in range(spans.size)]
    hit_of_form = {form: hit for hit, form in enumerate(forms)}
    commonest_first = [form for form, _ in Counter(forms).most_common()]
    variants = texts(index, spans.take(np.array([hit_of_form[form] for form in commonest_first], int))).to_pylist()
    words_by_id = index.values("word").strings
    return [
        Spelling(variant, tuple(words_by_id.take(list(form)).to_pylist()))
        for variant, form in zip(variants, commonest_first, strict=True)
    ]


def by_name(index: Index, words: Iterable[str]) -> dict[str, str]:
    """Return the candidate of each word that is a headword or a variant. Its own case goes before any other."""
    return dict(index.db.rows(named("glossary/lookup"), asked={"text": string_array(words)}))


def look_up(index: Index, words: Iterable[str]) -> Found:
    """Return what some words stand for. A word that is not named goes by its commonest spelling in the text."""
    words = list(dict.fromkeys(words))
    candidates = by_name(index, words)
    unnamed = [word for word in words if word not in candidates]
    spellings = {unnamed[n]: spellings_of(index, unnamed[n]) for n in progress.steps("Finding terms", len(unnamed))}
    variants = string_array(spelling.variant for of_word in spellings.values() for spelling in of_word)
    query = "SELECT variant, word FROM _term_forms SEMI JOIN found USING (variant)"
    owners = dict(index.db.rows(query, found={"variant": variants}))
    others = {}
    for word, of_word in spellings.items():
        if of_word and of_word[0].variant in owners:
            candidates[word] = owners[of_word[0].variant]
        else:
            others[word] = [spelling for spelling in of_word if spelling.variant not in owners]
    return Found(candidates, others)


def unknown(db: Database, word: str) -> str:
    """Return what to say of a word that is neither an entry nor in the text."""
    known = db.column("SELECT headword FROM _entries WHERE is_listed ORDER BY score DESC LIMIT ?", [_OFFERED])
    offer = near_miss(word, known)
    return f"There is no term {word!r}." + (f" {offer}" if offer.endswith("?") else "")
