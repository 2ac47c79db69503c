"""The matcher against a naive one that tries every span."""

import csv
import random
import re

import pytest
from helpers import rows, vertical
from hypothesis import given, settings
from hypothesis import strategies as st

import lexdb
from lexdb.search import matcher
from lexdb.store import shards

pick = random.Random(1)
DOCUMENTS = [
    [
        [(pick.choice("aabc"), pick.choice("XY")) for _ in range(pick.choice([1, 2, 5, 9, 24]))]
        for _ in range(pick.randint(1, 3))
    ]
    for _ in range(7)
]
REMOVED = 3  # the number of a document
TOKENS = []  # the word and tag at each position
SENTENCES = []  # the start and stop of each one that is not removed
TEXTS = []  # the same for documents
for number, document in enumerate(DOCUMENTS):
    document_start = len(TOKENS)
    for sentence in document:
        if number != REMOVED:
            SENTENCES.append((len(TOKENS), len(TOKENS) + len(sentence)))
        TOKENS += sentence
    if number != REMOVED:
        TEXTS.append((document_start, len(TOKENS)))


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """In several shards, with a document removed."""
    folder = tmp_path_factory.mktemp("matcher")
    texts = ("|".join(" ".join("/".join(token) for token in s) for s in document) for document in DOCUMENTS)
    (folder / "a.vrt").write_text(vertical(*texts)["corpus.vrt"])
    with pytest.MonkeyPatch.context() as patch, lexdb.open(folder / "a.lexdb") as corpus:
        patch.setattr(shards, "SHARD_TOKENS", 60)
        patch.setattr(matcher, "_WORTH_THREADS", 30)
        corpus.ingest(folder / "a.vrt")
        corpus.remove(f"d{REMOVED}")
        yield corpus


# A pattern is its CQL and a function from a start and the bounds of the search to the set of its ends.
def token(text, test):
    return text, lambda at, low, high: {at + 1} if at < high and test(*TOKENS[at]) else set()


def sequence(parts):
    def ends(at, low, high):
        reached = {at}
        for _, part in parts:
            reached = {end for place in reached for end in part(place, low, high)}
        return reached

    return "(" + " ".join(text for text, _ in parts) + ")", ends


def choice(parts):
    def ends(at, low, high):
        return {end for _, part in parts for end in part(at, low, high)}

    return "(" + "|".join(text for text, _ in parts) + ")", ends


def repeat(part, bounds):
    text, ends_of_one = part
    least, most = bounds

    def ends(at, low, high):
        accepted = set()
        reached = {at}  # by `count` repetitions
        count = 0
        while reached and (most is None or count <= most):
            if count >= least:
                if reached <= accepted:
                    break
                accepted |= reached
            reached = {end for place in reached for end in ends_of_one(place, low, high)}
            count += 1
        return accepted

    return f"({text}){{{least},{'' if most is None else most}}}", ends


LEAVES = [
    token("[]", lambda w, p: True),
    token('"a"', lambda w, p: w == "a"),
    token('"c"', lambda w, p: w == "c"),
    token('"z"', lambda w, p: False),
    token('"b|c"', lambda w, p: w != "a"),
    token('[pos="X"]', lambda w, p: p == "X"),
    token('[word!="a" & pos="Y"]', lambda w, p: w != "a" and p == "Y"),
    token('[word="b" | !(pos="X" | word="a")]', lambda w, p: w == "b" or not (p == "X" or w == "a")),
    token('[word="c" | pos="X" & word="a"]', lambda w, p: w == "c" or (p == "X" and w == "a")),
]
BOUNDS = [(0, 1), (0, None), (1, None), (2, 2), (1, 3), (0, 2), (2, None), (0, 70)]
patterns = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: st.one_of(
        st.lists(inner, min_size=2, max_size=4).map(sequence),
        st.lists(inner, min_size=2, max_size=3).map(choice),
        st.builds(repeat, inner, st.sampled_from(BOUNDS)),
    ),
    max_leaves=7,
)


# For each strategy: whether a span is dropped because of another.
IS_BEATEN = {
    "standard": lambda start, stop, other_start, other_stop: other_start < start and other_stop == stop,
    "shortest": lambda start, stop, other_start, other_stop: start < other_start and other_stop <= stop,
    "longest": lambda start, stop, other_start, other_stop: other_start < start and stop <= other_stop,
}
# What may be put around a pattern, and the test on a span that does the same.
EXTRAS = {
    "{}": lambda start, stop: True,
    "<s> {}": lambda start, stop: start in dict(SENTENCES),
    "{} </s>": lambda start, stop: stop in dict(SENTENCES).values(),
    "{} :: match.word = matchend.word": lambda start, stop: TOKENS[start][0] == TOKENS[stop - 1][0],
}


def naive(ends, regions, strategy, keep):
    """Return the hits of a pattern, by trying it at every position and comparing every pair of spans."""
    spans = []
    for low, high in regions:
        for start in range(low, high):
            spans += [(start, stop) for stop in sorted(ends(start, low, high)) if keep(start, stop)]
    if strategy == "all":
        return spans
    stop_of = dict(spans if strategy == "longest" else spans[::-1])  # the last one for each start stays
    one_each = sorted(stop_of.items())
    return [span for span in one_each if not any(IS_BEATEN[strategy](*span, *other) for other in one_each)]


@settings(max_examples=max(300, settings().max_examples))
@given(patterns, st.booleans(), st.sampled_from(list(EXTRAS)))
def test_every_strategy_equals_the_naive_matcher(corpus, either_way, pattern, within_s, extra):
    text, ends = pattern
    query = extra.format(text)
    if within_s:
        query += " within s"
    if ends(0, 0, 0):
        with pytest.raises(lexdb.QueryError, match=r"no tokens at all|over 2000"):
            corpus.matches(query)
        return
    for strategy in "standard", "shortest", "longest", "all":
        try:
            spans = rows(corpus.matches(query, strategy=strategy))
        except lexdb.QueryError as error:
            assert re.search("over 2000 tokens", str(error))
            return
        assert spans == naive(ends, SENTENCES if within_s else TEXTS, strategy, EXTRAS[extra]), strategy


def test_an_open_gap_in_one_long_document_takes_linear_time(make):
    """Run to its end from every start, this would take 10¹⁰ steps, and the time limit would stop it."""
    corpus = make("a " * 150_000 + "b", tokenizer="whitespace")
    assert rows(corpus.matches('"a" []* "b"')) == [(0, 150_001)]


def test_the_answers_are_those_of_cqp(data, tmp_path):
    with (
        lexdb.open(tmp_path / "craft.lexdb") as corpus,
        (data / "gold/cqp-answers.tsv").open(encoding="utf-8") as answers,
    ):
        corpus.ingest(data / "gold/craft.conllu.gz")
        for row in csv.DictReader(answers, delimiter="\t", quoting=csv.QUOTE_NONE):
            hits = corpus.matches(row["query"], strategy=row["strategy"]).to_pydict()
            figures = [len(hits["start"]), sum(hits["start"]), sum(hits["stop"])]
            assert figures == [int(row[name]) for name in ("hits", "sum_start", "sum_stop")], row["query"]
