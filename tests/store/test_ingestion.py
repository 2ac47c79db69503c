import gzip
import json

import pytest
from helpers import column, jsonl, rows, state, texts, words

import lexdb
from lexdb.store import shards
from lexdb.text import limits

CONLLU = """# newdoc id = one
# sent_id = s1
# text = I can't go.
1\tI\tI\tPRON\tPRP\tCase=Nom\t4\tnsubj\t_\t_
2-3\tcan't\t_\t_\t_\t_\t_\t_\t_\t_
2\tca\tcan\tAUX\tMD\t_\t4\taux\t_\t_
3\tn't\tnot\tPART\t_\t_\t4\tadvmod\t_\t_
3.1\tgone\tgo\tVERB\tVB\t_\t_\t_\t_\t_
4\tgo\tgo\tVERB\tVB\t_\t0\troot\t_\tSpaceAfter=No
5\t.\t.\tPUNCT\t.\t_\t4\tpunct\t_\t_

"""


def test_records_bring_their_names_and_metadata(make):
    lines = jsonl({"id": 7, "text": "One. Two.", "year": 1990}, {"Text": "Three.", "tags": ["a", "b"]})
    corpus = make({"a.jsonl.gz": gzip.compress(lines.encode())}, meta=["batch=1"])
    assert [(name, json.loads(meta)) for name, meta in rows(corpus.sql("SELECT name, meta FROM documents"))] == [
        ("7", {"id": 7, "year": 1990, "batch": 1}),
        ("a.jsonl.gz#2", {"tags": ["a", "b"], "batch": 1}),
    ]
    assert rows(corpus.sql("SELECT start, stop, text FROM sentences")) == [
        (0, 2, "One."),
        (2, 4, "Two."),
        (4, 6, "Three."),
    ]


def test_multiword_lines_and_empty_nodes_take_no_position(make):
    corpus = make({"a.conllu": CONLLU})
    assert rows(corpus.sql("SELECT cpos, word, pos, head, feats, space_after FROM tokens ORDER BY cpos")) == [
        (0, "I", "PRP", 3, "Case=Nom", True),
        (1, "ca", "MD", 3, None, False),
        (2, "n't", "PART", 3, None, True),
        (3, "go", "VB", None, None, False),
        (4, ".", ".", 3, None, True),
    ]
    assert texts(corpus) == ["I can't go."]


def test_batches_may_differ_in_their_columns(make, tmp_path):
    corpus = make("Raw")
    for name, line, columns in ("a", "x\tN\tred", "word,pos,Colour"), ("b", "y\t9", "word,size"):
        (tmp_path / f"{name}.vrt").write_text(f"<s>\n{line}\n</s>\n")
        corpus.ingest(tmp_path / f"{name}.vrt", columns=columns)
    found = rows(corpus.sql("SELECT word, pos, colour, size FROM tokens ORDER BY cpos"))
    assert found == [("Raw", None, None, None), ("x", "N", "red", None), ("y", None, None, "9")]
    assert rows(corpus.matches('[colour="red"]')) == [(1, 2)]


def test_vertical_regions_glue_and_entities(make):
    body = '<text id="t" by="A &amp; B">\n<p n="1">\n<s>\nR&amp;D\n<g/>\n,\n&lt;\n<\n</s>\n</p>\n</text>\n'
    corpus = make({"a.vrt": body})
    assert texts(corpus) == ["R&D, < <"]
    assert column(corpus, "SELECT meta->>'by' FROM documents") == ["A & B"]
    assert rows(corpus.sql("SELECT name, start, stop, attributes->>'n' FROM regions")) == [("p", 0, 4, "1")]


def test_changes_and_removals_leave_the_counts_of_a_fresh_build(make):
    corpus = make({"a.txt": "The cat sat.", "b.txt": "The dog ran.", "c.txt": "A bird sang."})
    folder = corpus.path.parent
    assert rows(corpus.matches("dog")) == [(5, 6)]
    (folder / "b.txt").write_text("The fox ran off.")
    (folder / "d.txt").write_text("The cat ran.")
    [summary] = corpus.ingest(folder).to_pylist()
    assert (summary["added"], summary["replaced"], summary["unchanged"]) == (1, 1, 2)
    assert rows(corpus.remove("c.txt")) == [("c.txt", 4)]
    assert state(corpus) == state(make({"a.txt": "The cat sat.", "b.txt": "The fox ran off.", "d.txt": "The cat ran."}))
    assert rows(corpus.matches("dog|bird|fox")) == [(13, 14)]
    assert corpus.matches('[word!="x"]').num_rows == 13


def test_remove_by_metadata_and_by_pattern(make):
    corpus = make({"a.jsonl": jsonl(*({"id": f"n{year}", "year": year, "text": "Word."} for year in (99, 100, 1000)))})
    assert corpus.remove(where="year>=1000")["removed"].to_pylist() == ["n1000"]
    assert corpus.remove("n1*")["removed"].to_pylist() == ["n100"]
    with pytest.raises(lexdb.LexdbError, match="No document is called 'n7'"):
        corpus.remove(["n99", "n7"])
    assert column(corpus, "SELECT name FROM documents") == ["n99"]


def test_ids_that_clash_in_a_batch_lose_no_document(make):
    corpus = make({"a.jsonl": jsonl({"id": 1, "text": "First."}), "b.jsonl": jsonl({"id": 1, "text": "Second."})})
    assert column(corpus, "SELECT name FROM documents") == ["1", "b.jsonl#1"]
    assert corpus.ingest(corpus.path.with_name("b.jsonl"))["unchanged"].to_pylist() == [1]
    assert corpus.ingest(corpus.path.parent)["unchanged"].to_pylist() == [2]


def test_one_bad_file_changes_nothing_unless_it_is_skipped(make, tmp_path, caplog):
    corpus = make("Kept.")
    before = state(corpus)
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.txt").write_text("Good.")
    (tmp_path / "in/b.jsonl").write_text('{"text": "Half."}\n{"text": broken}\n')
    with pytest.raises(lexdb.InputError, match=r"b\.jsonl, line 2: this is not valid JSON"):
        corpus.ingest(tmp_path / "in")
    assert state(corpus) == before
    assert corpus.ingest(tmp_path / "in", skip_bad=True)["bad_files"].to_pylist() == [1]
    assert texts(corpus) == ["Kept.", "Good."]
    assert "b.jsonl, line 2" in caplog.text


def test_a_failed_first_ingest_leaves_no_file(tmp_path):
    (tmp_path / "a.conllu").write_text("1\tshort\n")
    with lexdb.open(tmp_path / "new.lexdb") as corpus, pytest.raises(lexdb.InputError, match="line 1"):
        corpus.ingest(tmp_path / "*.conllu")
    assert [path.name for path in tmp_path.iterdir()] == ["a.conllu"]


def test_small_pieces_and_shards_give_the_same_corpus(make, monkeypatch):
    files = {
        "a.txt": "One two three.\n\nFour five. Six.\n\n" * 9,
        "b.conllu": CONLLU * 2 + CONLLU.replace("one", "two"),
        "c.vrt": '<doc id="v">\n<p>\n' + "<s>\none\ntwo\n</s>\n" * 30 + "</p>\n</doc>\n",
    }
    whole = make(files)
    monkeypatch.setattr(limits, "PIECE_CHARACTERS", 50)
    monkeypatch.setattr(shards, "SHARD_TOKENS", 8)
    cut = make(files)
    assert state(cut) == state(whole)
    assert words(cut) == words(whole)
    assert rows(cut.matches('"two"%c []')) == rows(whole.matches('"two"%c []'))
