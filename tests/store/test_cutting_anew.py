"""Documents that earlier rules cut: they keep their tokens, are found, and are cut anew by the next ingestion."""

import pytest
from helpers import column

FILES = {"a.txt": "Il aime l'hiver et le mp3/flac de # neige .", "b.txt": "Il aime la neige ."}


@pytest.fixture
def earlier(make):
    """A corpus with the tokens that lexdb 0.1 gave these files, and with the digests of the usual options."""
    corpus = make(FILES, language="fr", tokenizer="whitespace")
    usual = make(FILES, language="fr")
    with usual._read() as db:
        digests = db.table("SELECT name, digest FROM _documents")
    with corpus._write() as db:
        db.run(
            "UPDATE _documents d SET cut_by = NULL, digest = new.digest FROM new WHERE d.name = new.name", new=digests
        )
    corpus.metadata(set=["mine=1"])
    return corpus


def ingest_again(corpus, **options):
    return corpus.ingest([corpus.path.with_name(name) for name in FILES], language="fr", **options).to_pylist()[0]


@pytest.mark.parametrize(
    "query, hit",
    [
        ("l'hiver", "l'hiver"),
        ("Hiver", "l'hiver"),
        ("flac", "mp3/flac"),
        ("#neige", "# neige"),
        ("aime l’hiver", "aime l'hiver"),
    ],
)
def test_plain_words_are_found_in_earlier_tokens(earlier, query, hit):
    assert earlier.search(query)["hit"].to_pylist() == [hit]


@pytest.mark.parametrize("existing", ["replace", "keep", "fail"])
def test_only_a_document_that_comes_out_otherwise_is_cut_anew(earlier, caplog, existing):
    summary = ingest_again(earlier, existing=existing)
    assert (summary["added"], summary["replaced"], summary["unchanged"]) == (0, 1, 1)
    assert "cut anew, since today's rules give them other tokens, sentences or languages (1): a.txt." in caplog.text
    query = "SELECT concat_ws(' ', doc_id, name, meta->>'mine') FROM documents ORDER BY doc_id"
    assert column(earlier, query) == ["1 b.txt 1", "2 a.txt 1"]
    assert earlier.search("hiver")["hit"].to_pylist() == ["hiver"]
    assert ingest_again(earlier)["unchanged"] == 2


def test_skip_and_a_dry_run_leave_the_earlier_tokens(earlier):
    assert ingest_again(earlier, dry_run=True)["replaced"] == 1
    assert ingest_again(earlier, existing="skip")["skipped"] == 1
    assert earlier.matches('"l\'hiver"').num_rows == 1
    assert ingest_again(earlier)["replaced"] == 1
