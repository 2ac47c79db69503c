"""Spark, with executors in processes of their own, against one machine on the same text."""

import csv
import gzip
import importlib
import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import ENGLISH_GRAMMAR, column, jsonl, rows, run, told, toy_text

import lexdb
from lexdb.methods.extraction import candidate_search
from lexdb.methods.extraction.settings import CandidateSettings
from lexdb.methods.shared import link_counts
from lexdb.spark import parts
from lexdb.spark.settings import BatchSettings, CountSettings
from lexdb.text.document import Options

pyspark = pytest.importorskip("pyspark")
cluster, count_job, ingest_job, search_job, token_store = (
    importlib.import_module(f"lexdb.spark.{name}")
    for name in ("cluster", "count_job", "ingest_job", "search_job", "token_store")
)
pytestmark = pytest.mark.skipif(not shutil.which("java"), reason="Spark needs Java")
MASTER = "local-cluster[2,1,1024]"
ITEMS = [
    {"verb": "found", "noun": "expression", "preposition": "in", "object": "cells"},
    {"verb": "treated", "noun": "patients", "preposition": "with", "object": "disease"},
]


@pytest.fixture(scope="module")
def spark():
    settings = {"SPARK_HOME": str(Path(pyspark.__file__).parent), "SPARK_SCALA_VERSION": "2.13"}
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (settings | {"SPARK_LOCAL_IP": "127.0.0.1"}).items():
            patch.setenv(name, value)
        with cluster.session(MASTER, {"spark.sql.shuffle.partitions": "4", "spark.ui.enabled": "false"}) as session:
            yield session


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Two batches of real abstracts where the public corpora are at hand, else of made-up text."""
    folder = tmp_path_factory.mktemp("spark")
    if data := os.environ.get("LEXDB_TEST_DATA"):
        with gzip.open(Path(data) / "raw/pubmed.jsonl.gz") as abstracts:
            texts = [json.loads(next(abstracts))["text"] for _ in range(240)]
    else:
        texts = [toy_text(30, n) + " The heart failure rate rose in patients with kidney disease." for n in range(240)]
    records = [{"id": f"d{n:03}", "year": 2000 + n % 3, "text": text} for n, text in enumerate(texts)]
    (folder / "first.jsonl").write_text(jsonl(*records[:160]))
    (folder / "second.jsonl").write_text(jsonl(*records[150:]))
    with lexdb.open(folder / "tagger.lexdb") as corpus:
        corpus.ingest([folder / "first.jsonl", folder / "second.jsonl"])
        corpus.tag(adapt=False)  # such a tagger gives a sentence the same tags in any company
        corpus.attach(adapt=False)
    return folder


@pytest.fixture(scope="module")
def store(spark, folder):
    store = token_store.TokenStore(spark, str(folder / "store"))
    settings = BatchSettings(options=Options(), tagger=folder / "tagger.lexdb", part_characters=150_000)
    summaries = [
        rows(ingest_job.run(store, [str(folder / name)], settings))[0][:2] for name in ("first.jsonl", "second.jsonl")
    ]
    assert summaries == [(160, 0), (80, 10)]
    return store


@pytest.fixture(scope="module")
def alone(store, folder):
    """The store's tokens in one ordinary file."""
    with lexdb.open(folder / "alone.lexdb") as corpus:
        for path in Path(store.location).glob("*/*.parquet"):
            parts.load(corpus, parts.rows_of(path.read_bytes()), path.name)
        yield corpus


@pytest.fixture(scope="module")
def counted(store, folder):
    count_job.run(
        store, folder / "counted.lexdb", CountSettings(floor=1, sample_tokens=20_000, source=folder / "tagger.lexdb")
    )
    with lexdb.open(folder / "counted.lexdb") as corpus:
        yield corpus


def test_the_store_has_the_tokens_tags_and_trees_of_one_machine(alone, folder):
    query = """SELECT name, meta, cpos - start, word, space_after, pos FROM tokens JOIN documents USING (doc_id)
               ORDER BY ALL"""
    with lexdb.open(folder / "tagger.lexdb", read_only=True) as corpus:
        assert rows(alone.sql(query)) == rows(corpus.sql(query))
        trees = "SELECT head - cpos, deprel FROM tokens JOIN documents USING (doc_id) ORDER BY name, cpos"
        # A rare word is described by the text that is parsed with it, so a few arcs differ.
        assert np.mean([a == b for a, b in zip(rows(alone.sql(trees)), rows(corpus.sql(trees)), strict=True)]) > 0.93


def test_counts_are_equal_on_both_engines(counted, alone):
    assert column(counted, "SELECT count(*) FROM tokens") < column(alone, "SELECT count(*) // 2 FROM tokens")
    for view in "vocabulary", "context_counts":
        assert rows(counted.sql(f"FROM {view} ORDER BY ALL")) == rows(alone.sql(f"FROM {view} ORDER BY ALL"))
    for options in {}, {"ignore_case": True}, {"attribute": "lemma"}:
        assert rows(counted.freq(**options).select(range(3))) == rows(alone.freq(**options).select(range(3)))
    for options in {"n": 2, "words_only": True}, {"n": 3, "ignore_case": True}:
        assert rows(counted.ngrams(**options)) == rows(alone.ngrams(**options))
    assert set(counted.keywords(reference=alone)["log_likelihood"].to_numpy().round(6)) == {0}
    assert all(counted.check()["passed"].to_pylist())


@pytest.mark.parametrize(
    ("method", "options", "query"),
    [
        ("classes", {}, "SELECT word, class_id FROM word_classes"),
        ("tag", {"preset": "paper"}, "FROM related_words"),
        ("bracket", {}, "FROM bracketings UNION ALL BY NAME FROM noun_pairs"),
    ],
)
def test_methods_give_the_same_from_supplied_counts(counted, alone, folder, monkeypatch, method, options, query):
    monkeypatch.chdir(folder)
    found = []
    for corpus in counted, alone:
        getattr(corpus, method)(**options)
        found.append([value for row in rows(corpus.sql(f"FROM ({query}) ORDER BY ALL")) for value in row])
    assert len(found[0]) > 3
    assert found[0] == pytest.approx(found[1], abs=0.01)


def test_supplied_strings_are_ranked_as_one_machine_would_rank_them(counted, alone, folder):
    settings = CandidateSettings(min_frequency=2, max_length=6)
    found = []
    for corpus in counted, alone:
        with corpus._read() as db, corpus._other(folder / "tagger.lexdb", db) as source_db:
            candidates = candidate_search.in_tokens(db, source_db, settings)
        # Where spellings are equally common, either may stand for the term.
        figures = zip(candidates.frequencies, candidates.merits, candidates.environments.power(2).sum(1), strict=True)
        found.append(np.array(sorted(tuple(np.round(row, 6)) for row in figures)))
    assert len(found[0]) > 3
    assert found[0] == pytest.approx(found[1], abs=1e-5)
    _, notes = told(counted.extract, source=folder / "tagger.lexdb", preset="paper")
    assert "repeated strings" in notes


def test_terms_are_entries_with_the_counts_of_the_whole_store(counted, alone):
    assert told(counted.extract)[1] == ""
    variants = rows(counted.sql("SELECT query, frequency FROM term_variants ORDER BY hash(query) LIMIT 150"))
    assert len(variants) == 150
    assert [len(alone.matches(query)) for query, _ in variants] == [frequency for _, frequency in variants]
    assert column(counted, "SELECT count(*) FROM term_examples") > [100]

    query = "SELECT word, frequency FROM terms WHERE word NOT LIKE '% %' ORDER BY frequency DESC, word LIMIT 2"
    (first, of_first), (second, of_second) = rows(counted.sql(query))
    counted.glossary(merge=f"{second}={first}")
    assert column(counted, "SELECT frequency FROM terms WHERE word = ?", [first]) == [of_first + of_second]


def test_an_answer_from_the_sample_says_so(counted):
    assert "sample" in told(counted.freq, "patients")[1]
    assert "sample" in told(counted.search, "patients", count=True)[1]
    assert told(counted.freq)[1] == told(counted.ngrams, 2)[1] == ""


def test_the_relations_and_the_thesaurus_are_those_of_the_whole_stores_trees(counted, alone):
    assert len(counted.attach(items=ITEMS)) == len(ITEMS)
    query = """SELECT head, argument, sum(frequency) FROM hypothesis_tuples WHERE relation = 'compound'
               GROUP BY ALL ORDER BY ALL"""
    in_trees = """SELECT lower(h.lemma), lower(a.lemma), count(*) FROM tokens a JOIN tokens h ON a.head = h.cpos
                  WHERE a.deprel = 'compound' AND list_has_all(['NOUN', 'PROPN'], [a.upos, h.upos])
                  GROUP BY ALL ORDER BY ALL"""
    assert rows(counted.sql(query)) == rows(alone.sql(in_trees))
    neighbors = []
    for corpus in counted, alone:
        corpus.classes()
        neighbors.append(set(corpus.similar("patients")[0].to_pylist()[:10]))
    assert len(neighbors[0] & neighbors[1]) >= 8  # a tie between a word's lemmas goes by their ids


def test_supplied_tuples_give_what_the_grammar_gives_on_one_machine(counted, alone, monkeypatch):
    monkeypatch.setattr(link_counts, "are_supplied", lambda _: False)  # as for a store that has no trees
    _, notes = told(counted.attach, items=ITEMS)
    assert "English grammar" in notes or "Only a parser makes trees" in notes  # if the last run made any
    alone.attach(items=ITEMS, grammar=ENGLISH_GRAMMAR)
    query = "SELECT head, relation, argument, frequency FROM hypothesis_tuples ORDER BY ALL"
    found, wanted = ([value for row in rows(corpus.sql(query)) for value in row] for corpus in (counted, alone))
    assert len(found) > 3
    assert found == pytest.approx(wanted, abs=0.01)


def test_a_floor_keeps_what_is_common_and_every_method_runs(store, folder, alone):
    count_job.run(store, folder / "floored.lexdb", CountSettings(floor=3, sample_tokens=20_000, longest_ngram=2))
    with lexdb.open(folder / "floored.lexdb") as corpus:
        assert rows(corpus.ngrams(2)) == rows(alone.ngrams(2, min_frequency=3))
        assert set(corpus.analyze()["outcome"].to_pylist()) <= {"ran", "not needed: the files brought tags and lemmas"}
        assert column(corpus, "SELECT count(*) FROM terms") > [0]
        with pytest.raises(lexdb.LexdbError, match="no 3-grams"):
            corpus.ngrams(3)
        with pytest.raises(lexdb.LexdbError, match="only a sample"):
            corpus.ingest(folder / "first.jsonl")


def test_search_equals_one_machine(store, alone):
    query = '[pos="JJ"]+ [pos="NN.*"] within <doc year="2001"/>'
    found = search_job.run(store, {"query": query, "strategy": "longest"})
    wanted = alone.search(query, strategy="longest")
    assert len(found) > 100
    assert sorted(rows(found.drop_columns(["start", "stop"]))) == sorted(rows(wanted.drop_columns(["start", "stop"])))


def test_further_columns_and_clashing_names_are_kept_and_a_bad_file_is_named(spark, tmp_path):
    for name, word in ("a.vrt", "one"), ("b.vrt", "two"):
        (tmp_path / name).write_text(f'<doc id="x">\n<s>\n{word}\tCD\tred\n</s>\n</doc>\n')
    (tmp_path / "bad.jsonl").write_text('{"text": "Fine."}\n{"text": \n')
    store = token_store.TokenStore(spark, str(tmp_path / "store"))
    settings = BatchSettings(options=Options(columns=("word", "pos", "colour")), part_characters=1000)
    with pytest.raises(Exception, match=r"bad\.jsonl, line 2"):
        ingest_job.run(store, [str(tmp_path / "*.*")], settings)
    assert rows(ingest_job.run(store, [str(tmp_path / "*.*")], replace(settings, skip_bad=True))) == [(2, 0, 2)]
    found = search_job.run(store, {"query": '[colour="red"]'})
    assert sorted(found["hit"].to_pylist()) == ["one", "two"]
    assert len(set(found["document"].to_pylist())) == 2


def test_the_command_reports_a_wrong_query(store):
    done = run(
        "spark", "search", store.location, '[pso="NN"]', "--master", "local[1]", "--conf", "spark.ui.enabled=false"
    )
    assert done.returncode == 1
    assert "Did you mean 'pos'" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_commands_take_the_options_of_one_machine(tmp_path):
    (tmp_path / "a.vrt").write_text('<doc id="x" year="1999">\n<s>\none\tCD\tred\ntwo\tCD\tblue\n</s>\n</doc>\n')
    local = ["--master", "local[1]", "--conf", "spark.ui.enabled=false", "--format", "csv"]
    options = ["--columns", "word,pos,colour", "--meta", "batch=7"]
    done = run("spark", "ingest", tmp_path / "store", tmp_path / "a.vrt", *options, *local)
    assert done.stdout == "added,unchanged,tokens\n1,0,2\n", done.stderr
    options = ["--show", "year,batch", "--where", "year<2000", "--context", "0"]
    done = run("spark", "search", tmp_path / "store", '[colour="blue"]', *options, *local)
    [line] = csv.DictReader(done.stdout.splitlines())
    assert [line[name] for name in ("hit", "left_context", "year", "batch")] == ["two", "", "1999", "7"]


def test_the_core_never_imports_spark():
    code = "import sys, lexdb.cli.main, lexdb.spark.parts, lexdb.operations.internal.supplying"
    code += "; sys.exit('pyspark' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.fixture
def awkward_files(tmp_path):
    folder = tmp_path / "texts"
    for name, text in {
        "a.txt": "The cat sat on the mat.",
        "a.txt~": "This is a backup.",
        ".hidden/b.txt": "This is hidden.",
        "_notes.txt": "These are the notes of the meeting.",
        "_drafts/c.md": "# Draft\n\nIt is *only* a draft.",
        "100%25 [sure] {x}.txt": "Nothing in a name is decoded.",
        "fr.txt": "Le gouvernement a présenté hier un projet de loi sur l'énergie, qui sera débattu à l'Assemblée.",
        "talk.srt": "1\n00:00:01,000 --> 00:00:02,000\nWelcome to the show.\n",
        "page.html": "<html><body><p>This page was saved by a browser.</p></body></html>",
        "page_files/frame.html": "<html><body><p>This is only its frame.</p></body></html>",
    }.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_text(text, "utf-8")
    return folder


def documents_of(corpus):
    query = """SELECT regexp_replace(name, '.*texts/', ''), language, list(word ORDER BY cpos)
               FROM tokens JOIN documents USING (doc_id) GROUP BY ALL ORDER BY ALL"""
    return rows(corpus.sql(query))


@pytest.mark.parametrize("is_remote", [False, True])
def test_files_are_found_named_and_read_as_on_one_machine(spark, awkward_files, tmp_path, is_remote):
    path = str(awkward_files)
    if is_remote:  # Hadoop's view of this disk is a file system that Python cannot reach
        spark.sparkContext._jsc.hadoopConfiguration().set("fs.viewfs.mounttable.t.link./texts", awkward_files.as_uri())
        path = "viewfs://t/texts"
    store = token_store.TokenStore(spark, str(tmp_path / "_the [store]%25"))
    assert rows(ingest_job.run(store, [path], BatchSettings(options=Options())))[0][:2] == (7, 0)
    assert rows(ingest_job.run(store, [f"{path}/*.txt*"], BatchSettings(options=Options())))[0][:2] == (0, 4)
    count_job.run(store, tmp_path / "counted.lexdb", CountSettings())
    with lexdb.open(tmp_path / "one.lexdb") as one, lexdb.open(tmp_path / "counted.lexdb") as counted:
        one.ingest(awkward_files)
        assert documents_of(counted) == documents_of(one)


def test_a_part_that_lacks_a_field_or_shows_another_type_answers_as_on_one_machine(spark, tmp_path):
    files = {
        "a.jsonl": jsonl(
            {"id": "a", "party": "Whig", "size": 9, "date": "25/03/2020", "text": "A cat."},
            {"id": "b", "party": "Tory", "size": 10, "date": "26/04/2021", "text": "A cat."},
        ),
        "c.jsonl": jsonl({"id": "c", "size": "large", "date": "02/04/2020", "text": "A cat."}),
        "d.vrt": '<doc id="d">\n<speech who="Ann">\n<s>\ncat\tNN\n</s>\n</speech>\n</doc>\n',
    }
    store = token_store.TokenStore(spark, str(tmp_path / "store"))
    with lexdb.open(tmp_path / "one.lexdb") as one:
        for name, content in files.items():
            (tmp_path / name).write_text(content)
            ingest_job.run(store, [str(tmp_path / name)], BatchSettings(options=Options()))
            one.ingest(tmp_path / name)
        for arguments in (
            {"query": "cat", "where": ["party!=Whig"], "show": ["party", "who"]},
            {"query": "cat", "where": ["size!=9 or date<2020-03-31"], "show": ["date.year"]},
            {"query": '[word="cat" & pos!="NN"] !within <speech/>'},
        ):
            found, wanted = search_job.run(store, arguments), one.search(**arguments)
            assert len(found) > 1
            assert rows(found.drop_columns(["start", "stop"])) == rows(wanted.drop_columns(["start", "stop"]))
    with pytest.raises(lexdb.LexdbError, match="No document has the field 'colour'"):
        search_job.run(store, {"query": "cat", "where": ["colour!=red"]})
