import csv
import math
import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from helpers import rows, told, vertical
from hypothesis import given
from hypothesis import strategies as st
from wordfreq import word_frequency

import lexdb
from lexdb.stats.measures import MEASURES, Counts

pick = random.Random(3)
DOCUMENTS = [[pick.choices("aaabbcdeF", k=pick.randint(1, 15)) for _ in range(pick.randint(1, 6))] for _ in range(8)]


@pytest.fixture
def corpus(make, either_way):
    return make(vertical(*("|".join(map(" ".join, document)) for document in DOCUMENTS)))


def published(path):
    return list(
        csv.DictReader((line for line in path.open(encoding="utf-8") if line[0] != "#"), delimiter="\t", quoting=3)
    )


@pytest.mark.parametrize("first", [0, 3])
def test_frequencies_and_dispersion_follow_their_definitions(corpus, first):
    documents = [[word for sentence in document for word in sentence] for document in DOCUMENTS[first:]]
    tokens = [word for document in documents for word in document]
    table = corpus.freq(where=f"n>={first}" if first else ())
    assert table.num_rows == len(set(tokens))
    for word, f, per_million, count, dp, arf in rows(table):
        places = [at for at, token in enumerate(tokens) if token == word]
        gaps = [b - a for a, b in zip([places[-1] - len(tokens), *places], places, strict=False)]
        v = len(tokens) / f
        assert (f, count) == (len(places), sum(word in document for document in documents))
        assert per_million == pytest.approx(1e6 / v)
        assert dp == pytest.approx(sum(abs(d.count(word) / f - len(d) / len(tokens)) for d in documents) / 2)
        assert arf == pytest.approx(sum(min(gap, v) for gap in gaps) / v)


def test_frequency_by_metadata_lists_every_value(make):
    corpus = make(vertical("a b a b", "b b", "A"))
    assert rows(corpus.freq("a", by="n")) == [("0", 2, 500_000, 1, 4), ("1", 0, 0, 0, 2), ("2", 1, 1_000_000, 1, 1)]
    assert corpus.freq("b", by="n", min_frequency=2)["n"].to_pylist() == ["0", "1"]
    assert rows(corpus.freq(by="n")) == [("0", 1, 4), ("1", 1, 2), ("2", 1, 1)]
    assert rows(corpus.freq('[] "b"').select(["word", "frequency"])) == [("a b", 2), ("b b", 1)]
    assert rows(corpus.freq(ignore_case=True).select(["word", "frequency"])) == [("b", 4), ("a", 3)]


@pytest.mark.parametrize("n, least", [(1, 1), (2, 3), (3, 1), (12, 1)])
def test_ngrams_equal_a_plain_count(make, n, least):
    sentences = [s for d in DOCUMENTS for s in d] + [[f"w{k}" for k in range(100)]] * 2
    expected = Counter(" ".join(s[at : at + n]) for s in sentences for at in range(len(s) - n + 1))
    ranked = sorted(((g, f) for g, f in expected.items() if f >= least), key=lambda row: (-row[1], row[0]))
    corpus = make(vertical("|".join(map(" ".join, sentences))))
    assert rows(corpus.ngrams(n, min_frequency=least).select([0, 1])) == ranked
    assert rows(corpus.ngrams(n, min_frequency=least, limit=5).select([0, 1])) == ranked[:5]


def test_collocates_in_a_subcorpus_have_its_marginals(corpus):
    sentences = [sentence for document in DOCUMENTS[2:] for sentence in document]
    others = ((w, s[max(0, at - 3) : at] + s[at + 1 : at + 2]) for s in sentences for at, w in enumerate(s))
    window = Counter(word for word, beside in others if "c" in beside)
    whole = Counter(word for sentence in sentences for word in sentence)
    found = corpus.collocates("c", left=1, right=3, where="n>=2", min_frequency=1).to_pylist()
    assert {row["word"]: row["frequency"] for row in found} == window
    for row in found:
        f, f2 = window[row["word"]], whole[row["word"]]
        assert row["mi"] == pytest.approx(math.log2(f * whole.total() / (window.total() * f2)))
        assert row["log_dice"] == pytest.approx(14 + math.log2(2 * f / (whole["c"] + f2)))


def test_keywords_against_the_rest_and_against_another_file(make):
    both, focus, rest = (
        make(vertical("x x x y", "y y z z z z")),
        make(vertical("x x x y")),
        make(vertical("y y z z z z")),
    )
    table = both.keywords(where="n=0", min_frequency=1)
    assert table.equals(focus.keywords(reference=rest.path, min_frequency=1))
    x, _, z = table.to_pylist()
    assert x["log_likelihood"] == pytest.approx(2 * (3 * math.log(3 / 1.2) + math.log(1 / 2.8) + 6 * math.log(6 / 4.2)))
    assert x["log_ratio"] == pytest.approx(math.log2((3 / 4) / (0.5 / 6)))
    assert x["simple_maths"] == pytest.approx(750_001)
    assert (z["frequency"], z["log_likelihood"] < 0) == (0, True)


TAGGED = [[[(word, pick.choice(["NN", "NNS", "VB"])) for word in s] for s in document] for document in DOCUMENTS]
TAGGED[0][0] += [("the", "NN"), (",", "NN"), ("The", "VB"), ("a", "NN")]


@pytest.fixture(scope="module")
def tagged(make_once):
    documents = ("|".join(" ".join(map("/".join, s)) for s in document) for document in TAGGED)
    return make_once("a.vrt", vertical(*documents)["corpus.vrt"], columns="word,pos", language="en")


@pytest.mark.parametrize(
    "options, is_counted",
    [
        ({"pos": "NN.*"}, lambda word, tag: tag != "VB"),
        ({"pos": "N*"}, lambda word, tag: tag != "VB"),
        ({"pos": "NNS,VB"}, lambda word, tag: tag != "NN"),
        ({"pos": "noun", "words_only": True}, lambda word, tag: tag != "VB" and word != ","),
        ({"stop_words": True}, lambda word, tag: word.lower() not in ("a", "the")),
        ({"stop_list": ["B", "f"], "min_documents": 3}, lambda word, tag: word not in "bF"),
        ({"min_documents": 5}, lambda word, tag: True),
    ],
)
def test_filters_equal_a_plain_count(tagged, options, is_counted):
    def counted(occurrences):
        """Count the item of each pair of an item and a document."""
        occurrences = list(occurrences)
        documents = Counter(item for item, _ in set(occurrences))
        return Counter(item for item, _ in occurrences if documents[item] >= options.get("min_documents", 1))

    def listed(table):
        return dict(rows(table.select([0, 1])))

    sentences = [(n, [w if is_counted(w, tag) else None for w, tag in s]) for n, d in enumerate(TAGGED) for s in d]
    words = counted((word, n) for n, s in sentences for word in s if word)
    pairs = counted((f"{a} {b}", n) for n, s in sentences for a, b in pairwise(s) if a and b)
    seconds = counted((word, n) for n, s in sentences for word in s[1:] if word)
    assert listed(tagged.freq(**options)) == listed(tagged.freq("[]", **options)) == words
    assert listed(tagged.ngrams(2, **options)) == pairs
    assert listed(tagged.collocates("[]", left=0, right=1, min_frequency=1, **options)) == seconds
    assert listed(tagged.keywords(reference=tagged.path, min_frequency=1, **options)) == words


def test_a_stop_list_is_read_from_a_file(tagged, tmp_path):
    (tmp_path / "stop.txt").write_text("# mine\r\na, b | a comment with c\r\nthe\r\n", encoding="utf-16")
    assert set(tagged.freq(stop_list=tmp_path / "stop.txt")["word"].to_pylist()) == set("cdeF,")
    with pytest.raises(lexdb.UsageError, match="Did you mean 'NN'"):
        tagged.freq(pos="NNX")


def test_keywords_of_a_whole_corpus_are_against_general_language(make):
    corpus = make("The valve doesn't leak, and the Valve of 1999 is a glycopyrrolate-lined valve.", language="en")
    table, notes = told(corpus.keywords, min_frequency=1)
    by_word = {row["word"]: row for row in table.to_pylist()}
    assert "general language (en)" in notes
    assert set(by_word) == set("the valve does n't leak and of is a glycopyrrolate-lined".split())  # noqa: SIM905
    assert table["word"][0].as_py() == "valve"
    assert by_word["valve"]["per_million"] == pytest.approx(1e6 * 3 / 14)
    assert by_word["valve"]["reference_per_million"] == pytest.approx(1e6 * word_frequency("valve", "en"), rel=0.02)
    assert by_word["n't"]["reference_per_million"] > 1e6 * word_frequency("don't", "en")


def test_a_bound_on_a_general_frequency_never_makes_a_word_rare(make):
    corpus = make("valve " * 5000 + "to-day double-blind double-blind", language="en")
    assert corpus.keywords(min_frequency=1)["word"].to_pylist() == ["valve", "double-blind"]


@pytest.mark.parametrize(
    "language, text, left",
    [("sr", "река и мост су", "мост река"), ("el", "της ποτάμι", "ποτάμι"), ("fr", "C’est l'eau", "eau")],
)
def test_stop_words_are_known_in_every_spelling(make, language, text, left):
    assert make(text, language=language).freq(stop_words=True)["word"].to_pylist() == left.split()


def test_general_language_needs_one_known_language(make):
    corpus = make("Tēnā koutou katoa.", language="mi")
    with pytest.raises(lexdb.UsageError, match="no list of general language for 'mi'"):
        corpus.keywords()
    with pytest.raises(lexdb.UsageError, match="--stop-list"):
        corpus.freq(stop_words=True)


def test_zero_cells_and_counts_beyond_32_bits(make):
    corpus = make()
    [found] = rows(
        corpus.sql("SELECT mi(0, 5, 5, 10), t_score(0, 5, 5, 10), log_likelihood(5, 5, 5, 10), dice(0, 0, 0, 0)")
    )
    assert found == (None, None, pytest.approx(20 * math.log(2)), None)
    large = "4_000_000_000, 8_000_000_000, 5_000_000_000, 20_000_000_000"
    assert rows(corpus.sql(f"SELECT mi({large}), z_score({large})")) == [pytest.approx((1, math.sqrt(2e9)))]


def test_the_window_counts_are_those_of_ucs(data, tmp_path):
    expected = {
        r["l2"]: (int(r["f"]), int(r["f1"]), int(r["f2"])) for r in published(data / "statistics/ucs-window-Land.tsv")
    }
    with lexdb.open(tmp_path / "german.lexdb") as corpus:
        corpus.ingest(data / "statistics/germaparl1386.vrt.gz")
        table = corpus.collocates('[lemma="Land"]', attribute="lemma", left=10, right=10, min_frequency=1)
    # Of two hits in each other's windows UCS counts one, and lexdb both. By a plain count, 20 hits are near another.
    more = 20 - expected["Land"][0]
    expected = {lemma: (f + more * (lemma == "Land"), f1 + more, f2) for lemma, (f, f1, f2) in expected.items()}
    assert {
        row[0]: row[1:] for row in rows(table.select(["lemma", "frequency", "window_tokens", "corpus_frequency"]))
    } == expected


@pytest.mark.parametrize(
    "name, expression, column",
    [
        ("ucs-measures", "dice({})", "am.Dice"),
        ("ucs-measures", "mi({}) * log(2)", "am.MI"),
        ("ucs-measures", "mi3({}) * log(2)", "am.MI3"),
        ("ucs-measures", "t_score({})", "am.t.score"),
        ("ucs-measures", "z_score({})", "am.z.score"),
        ("ucs-measures", "log_likelihood({})", "am.log.likelihood"),
        ("log-ratio", "log_ratio({})", "lr"),
    ],
)
def test_the_measures_are_the_published_ones(data, make, name, expression, column):
    table = published(data / f"statistics/{name}.tsv")
    counts = [[int(row[key]) for row in table] for key in ("f", "f1", "f2", "N")]
    query = (
        f"SELECT {expression.format('f, f1, f2, n')} FROM (SELECT unnest(?) f, unnest(?) f1, unnest(?) f2, unnest(?) n)"
    )
    assert make().sql(query, counts)[0].to_pylist() == pytest.approx(
        [float(row[column]) for row in table], rel=1e-6, abs=1e-8
    )


@pytest.fixture(scope="module")
def empty(make_once):
    return make_once("a.txt", "A word.")


@given(st.lists(st.integers(0, 3) | st.integers(0, 10**10), min_size=5, max_size=5))
def test_the_measures_of_collocates_are_those_of_the_macros(empty, cells):
    more_inside, others_inside, outside, others_outside, hits = cells
    f = 1 + more_inside
    f1, f2, n = f + others_inside, f + outside, f + others_inside + outside + others_outside
    counts = Counts(f=np.array([f], float), f1=f1, f2=np.array([f2], float), n=n, hits=hits)
    calls = [f"{name}({f}, {hits if 'dice' in name else f1}, {f2}, {n})" for name in MEASURES]
    [expected] = rows(empty.sql(f"SELECT {', '.join(calls)}"))
    found = np.concatenate([measure(counts) for measure in MEASURES.values()])
    assert found == pytest.approx(np.array(expected, float), rel=1e-6, abs=1e-4, nan_ok=True)
