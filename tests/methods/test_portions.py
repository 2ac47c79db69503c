"""A text that is larger than what the methods hold at once gives what a small one does."""

import sys

import numpy as np
import pytest
from helpers import column, rows, run, toy_text

import lexdb
from lexdb.base import memory
from lexdb.methods.extraction import candidate_search
from lexdb.methods.shared import passages
from lexdb.search.ranges import Ranges


@pytest.fixture
def small_portions(monkeypatch):
    monkeypatch.setattr(passages, "PORTION_TOKENS", 1200)
    monkeypatch.setattr(passages, "_SAMPLED_RUNS", 10)


def test_portions_cover_the_text_and_a_sample_is_spread_over_it(small_portions):
    sentences = Ranges(np.arange(0, 6000, 10), np.arange(10, 6010, 10))
    parts = passages.portions(sentences)
    assert [part.size for part in parts] == [120] * 5
    assert np.array_equal(np.concatenate([part.starts for part in parts]), sentences.starts)
    assert np.histogram(passages.even_sample(sentences).starts, 10, (0, 6000))[0].tolist() == [12] * 10


def test_all_the_text_is_analysed_with_models_from_a_sample(analyzed, small_portions, tmp_path):
    with lexdb.open(tmp_path / "large.lexdb") as corpus:
        corpus.ingest(analyzed.path.with_suffix(".jsonl"))
        corpus.ingest(texts=["A zorblat binds a gene."])
        corpus.analyze()
        query = "SELECT pos, lemma, head, deprel FROM tokens ORDER BY cpos"
        agreeing = [
            own == whole for own, whole in zip(rows(corpus.sql(query)), rows(analyzed.sql(query)), strict=False)
        ]
        assert np.mean(agreeing) > 0.97
        missing = """SELECT count(*) FROM tokens LEFT JOIN token_classes USING (cpos)
                     WHERE pos IS NULL OR deprel IS NULL OR class_id IS NULL"""
        assert column(corpus, missing) == [0]
        assert column(corpus, "SELECT sum(words) FROM classes") == column(corpus, "SELECT count(*) FROM vocabulary")
        assert column(corpus, "SELECT frequency FROM word_paths WHERE word = 'gene'") == [len(corpus.matches('"gene"'))]
        assert set(column(corpus, "SELECT round(sum(probability), 6) FROM tag_transitions GROUP BY previous")) == {1}
        assert all(corpus.check()["passed"].to_pylist())


@pytest.mark.parametrize("unit", ["token", "character"])
def test_repeated_strings_are_counted_exactly_in_portions(make, monkeypatch, unit):
    corpus = make(*(toy_text(30, seed) for seed in range(8)))
    corpus.tag(adapt=False)
    found = []
    for tokens in 10**6, 300:
        monkeypatch.setattr(candidate_search, "_TOKENS_AT_ONCE", tokens)
        corpus.extract(preset="paper", unit=unit, min_frequency=5)
        query = "SELECT lower(word), frequency, round(word_measure, 4) FROM _word_candidates ORDER BY ALL"
        found.append(rows(corpus.sql(query)))
    assert len(found[0]) > 50
    assert found[1] == found[0]


def test_the_engine_gets_what_the_methods_leave_of_the_memory():
    shares = [memory.engine_bytes(allowed) for allowed in ("300MB", "1GB", "2 gb", "8G", "4GiB")]
    assert shares == [300e6, 750e6, 750e6, 5.6e9, 2**32 - 2.4e9]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a process its own peak")
def test_a_command_that_goes_far_over_its_memory_says_so(tmp_path):
    for allowed, is_told in ("100MB", True), ("99999999TB", False):
        done = run("ingest", tmp_path / f"{allowed}.lexdb", "--texts", "A short text.", "--memory", allowed)
        assert done.returncode == 0, done.stderr
        assert (f"and not {allowed}" in done.stderr) == is_told
