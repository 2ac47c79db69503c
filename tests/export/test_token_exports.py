import gzip

import pytest
from helpers import complaints, state, texts, told
from samples import tabbed

TREEBANK = tabbed(
    "# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC",
    "# newdoc id = d1",
    "# checked twice",
    "# sent_id = s1",
    "# text = Vengo del mar.",
    "# text_en = I come from the sea.",
    "1 Vengo venir VERB _ _ 0 root 0:root _",
    "2-3 del _ _ _ Typo=Yes _ _ _ CorrectForm=del",
    "2 de de ADP _ _ 4 case 4:case _",
    "3 el el DET DET _ 4 det 4:det _",
    "4 mar mar NOUN n _ 1 obl 1:obl SpaceAfter=No|Translit=mar",
    "5 . . PUNCT _ _ 1 punct 1:punct _",
    "",
    "# sent_id = s2",
    "# newdoc id = d2",
    "# text = Yo verlo!",
    "0.1 quiero querer VERB _ _ _ _ 0:root _",
    "1 Yo yo PRON _ _ 2 nsubj 0.1:nsubj _",
    "1.1 quiero querer VERB _ _ _ _ 0.1:conj _",
    "1.2 quiero querer VERB _ _ _ _ 0.1:conj _",
    "2-3 verlo _ _ _ _ _ _ _ SpaceAfter=No",
    "2 ver ver VERB _ _ 0 root 0.1:xcomp _",
    "3 lo él PRON _ _ 2 obj 2:obj _",
    "4 ! ! PUNCT _ _ 2 punct 2:punct Gloss=!",
    "",
)


def exported(corpus, name, **options):
    corpus.export(corpus.path.with_name(name), **options)
    return corpus.path.with_name(name).read_text("utf-8")


def without_descriptions(conllu):
    return "".join(line for line in conllu.splitlines(keepends=True) if not line.startswith("# lexdb = "))


def test_conllu_comes_back_as_it_went_in(make):
    corpus = make({"a.conllu": TREEBANK})
    corpus.ingest(texts="Later.")
    corpus.remove("text-*")
    corpus.compact()
    once = exported(corpus, "out.conllu")
    assert without_descriptions(once) == TREEBANK
    assert exported(make({"b.conllu": once}), "out.conllu") == once


def test_a_treebank_comes_back_and_passes_the_validator(make, data):
    treebank = gzip.decompress((data / "source/ewt-dev.conllu.gz").read_bytes()).decode()
    treebank = treebank[: treebank.index("# newdoc", 300_000)]
    corpus = make({"a.conllu": treebank})
    assert without_descriptions(exported(corpus, "out.conllu")) == treebank
    assert complaints(corpus.path.with_name("out.conllu"), level=2) == ""


def test_raw_text_passes_the_validator(make):
    corpus = make({"my notes.txt": 'It rains. We don\'t go (yet).\n\n"No," I said', "b.txt": "# 1 is_it"})
    ids = [line for line in exported(corpus, "out.conllu").splitlines() if line.startswith("# sent_id")]
    assert ids == [f"# sent_id = lexdb-{n}" for n in range(4)]
    assert complaints(corpus.path.with_name("out.conllu"), level=1) == ""


def test_no_two_sentences_have_one_id(make):
    sentence = tabbed("# sent_id = 1", "1 {0} {0} X _ _ 0 root _ _", "")
    corpus = make({"a.conllu": sentence.format("a"), "b.conllu": sentence.format("b")})
    conllu, notes = told(exported, corpus, "out.conllu")
    assert [line for line in conllu.splitlines() if "sent_id" in line] == ["# sent_id = 1", "# sent_id = 1~2"]
    assert "1 sentence had the id of an earlier one" in notes
    assert complaints(corpus.path.with_name("out.conllu"), level=2) == ""


@pytest.mark.parametrize(
    "query, hits",
    [
        ("del", ["de el"]),
        ("Vengo DEL mar", ["Vengo de el mar"]),
        ("verlo", ["verlo"]),
        ("de", ["de"]),
        ("del verlo", []),
    ],
)
def test_a_fused_word_is_found_as_written(make, query, hits):
    lines, notes = told(make({"a.conllu": TREEBANK}).search, query)
    assert lines["hit"].to_pylist() == hits
    assert "fused" not in notes


def test_cql_is_told_how_to_find_a_fused_word(make):
    corpus = make({"a.conllu": TREEBANK.replace("# text =", "# txt =")})
    assert '`<fused form="del"/>`' in told(corpus.search, '"del"')[1]
    assert corpus.search('<fused form="del"/>')["hit"].to_pylist() == ["de el"]
    assert texts(corpus) == ["Vengo del mar.", "Yo verlo!"]


def test_an_empty_region_is_closed_and_lies_in_no_other_of_its_name(make):
    lines = ['<p type="x">', "</p>", "<p>", "<s>", "red", "</s>", "</p>", '<p type="y">', "</p>"]
    corpus = make({"a.vrt": tabbed('<doc id="a">', *lines, "</doc>", '<doc id="b">', *lines, "</doc>")})
    vertical = exported(corpus, "out.vrt")
    assert [line for line in vertical.splitlines()[1:] if "doc" not in line] == lines * 2
    assert state(make({"b.vrt": vertical})) == state(corpus)


@pytest.mark.parametrize("name", ["out.vrt", "out.parquet"])
def test_fused_words_last_through_other_formats(make, name):
    corpus = make({"a.conllu": TREEBANK[: TREEBANK.index("# sent_id = s2")]})
    corpus.export(corpus.path.with_name(name))
    copy = make({name: corpus.path.with_name(name).read_bytes()})
    assert texts(copy) == ["Vengo del mar."]
    exported(copy, "out.conllu")
    assert complaints(copy.path.with_name("out.conllu"), level=2) == ""
