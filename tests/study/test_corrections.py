import pytest
from helpers import column, rows, vertical

import lexdb


@pytest.fixture
def corpus(analyzed, tmp_path):
    analyzed.backup(tmp_path / "toy.lexdb")
    with lexdb.open(tmp_path / "toy.lexdb") as corpus:
        yield corpus


def test_a_correction_holds_everywhere_at_once_and_outlasts_the_tagger(corpus, tmp_path):
    assert not corpus.matches('[lemma="sleeve"]').num_rows
    corrected = corpus.correct('"a" @"cuff"', pos="JJ", lemma="sleeve", where="year=2000")
    assert {row[1:] for row in rows(corrected)} == {("cuff", "sleeve", "JJ", "ADJ")}
    assert column(corpus, "SELECT method FROM runs WHERE NOT stale") == ["tag"]
    for _ in range(2):
        assert corpus.matches('[lemma="sleeve" & pos="JJ" & upos="ADJ"]').num_rows == 4
        assert column(corpus, "SELECT count(*) FROM tokens WHERE lemma = 'sleeve' AND pos = 'JJ'") == [4]
        assert column(corpus, "SELECT count(*) FROM token_tags WHERE lemma = 'sleeve'") == [0]
        corpus.tag(adapt=False)
    corpus.compact()
    corpus.check()
    corpus.export(tmp_path / "out.conllu")
    assert (tmp_path / "out.conllu").read_text().count("\tcuff\tsleeve\tADJ\tJJ\t") == 4


def test_the_files_own_annotation_is_kept_beneath_a_correction(make):
    corpus = make(vertical("I/PRP/I saw/NN/saw it/PRP/it fell/VBD/fall"))
    corpus.correct(at=1, pos="VBD")
    corpus.correct(at=1, lemma="see")
    assert rows(corpus.correct()) == rows(corpus.sql("FROM corrections")) == [(1, "saw", "see", "VBD", None)]
    assert rows(corpus.correct("saw", undo=True)) == [(1, "saw", "saw", "NN", None)]
    assert not corpus.correct().num_rows


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"at": 0, "pos": "NNN"}, "Did you mean 'NN'"),
        ({"query": "a cuff", "pos": "NN"}, "with @"),
        ({"query": "wug", "pos": "NN"}, "finds no token"),
        ({"at": 10**9, "pos": "NN"}, "No token is at"),
        ({"at": 0, "lemma": " "}, "cannot be empty"),
        ({"at": 0, "undo": True}, "nothing to take back"),
        ({"at": 0}, "either"),
    ],
)
def test_a_slip_is_refused(corpus, arguments, message):
    with pytest.raises(lexdb.LexdbError, match=message):
        corpus.correct(**arguments)
    assert not column(corpus, "SELECT method FROM runs WHERE stale")


def test_a_tag_that_no_token_has_yet_can_be_given(corpus):
    assert "JJS" in set(corpus.legend(unused=True)["pos"].to_pylist()) - set(corpus.legend()["pos"].to_pylist())
    assert rows(corpus.correct(at=1, pos="JJS").select(["pos", "upos"])) == [("JJS", "ADJ")]
