"""An answer that covers part of the corpus says so."""

import pytest
from helpers import jsonl, rows, told

import lexdb


@pytest.fixture(scope="module")
def grown(analyzed, tmp_path_factory):
    """The analysed corpus, with a document that came later."""
    folder = tmp_path_factory.mktemp("grown")
    analyzed.backup(folder / "a.lexdb")
    (folder / "new.jsonl").write_text(jsonl({"id": "new", "year": 2020, "text": "The cell binds a gene. " * 100}))
    with lexdb.open(folder / "a.lexdb") as corpus:
        corpus.ingest(folder / "new.jsonl")
        corpus.subcorpus("cells", query='[lemma="cell"]')
        yield corpus


@pytest.mark.parametrize(
    "ask, cure",
    [
        (lambda corpus: corpus.matches('[lemma="cell"]'), "lexdb tag DB --new"),
        (lambda corpus: corpus.matches("a:[] b:[] :: a.pos = b.pos"), "lexdb tag DB --new"),
        (lambda corpus: corpus.freq(attribute="class"), "lexdb classes"),
        (lambda corpus: corpus.collocates("cell", pos="verb"), "lexdb tag DB --new"),
        (lambda corpus: corpus.search("cell", sort="lemma@R1"), "lexdb tag DB --new"),
        (lambda corpus: corpus.sketch("cell"), "lexdb attach"),
        (lambda corpus: corpus.sql("FROM cql('[pos=\"NN\"]')"), "lexdb tag DB --new"),
        (lambda corpus: [told(corpus.freq, subcorpus="cells"), corpus.freq(subcorpus="cells")], "lexdb tag DB --new"),
    ],
)
def test_what_was_missed_is_said_with_its_cure(grown, ask, cure):
    [(tokens,)] = rows(grown.sql("SELECT count(*) FROM tokens"))
    _, notes = told(ask, grown)
    assert f"1 of 13 documents, so the answer misses {100 * 600 / tokens:.3g}% of the tokens" in notes
    assert cure in notes


def test_nothing_is_said_where_nothing_is_missed(grown):
    assert told(grown.matches, '[lemma="cell"]', where="year<2020")[1] == ""
    assert told(grown.matches, "cell")[1] == ""
