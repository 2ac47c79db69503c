"""Files with a token to a line: vertical files, COCA's and CoNLL-2003."""

import pytest
from helpers import metadata, names, rows, texts
from samples import tabbed

import lexdb

ARTICLES = tabbed(
    '<corpus name="x">', '<issue id="i" year="2010">', '<note type="head"/>',
    '<article id="a">', "<s>", "red JJ", "fox NN", "</s>", "</article>", "</issue>",
    '<issue id="j" year="2011">', '<article id="b">', "<s>", "blue JJ", "jay NN", "</s>", "</article>", "</issue>",
    "</corpus>",
)  # fmt: skip


def test_records_of_any_name_are_documents_and_regions(make, caplog):
    corpus = make({"a.vrt": ARTICLES})
    assert metadata(corpus) == [
        {"id": "a", "issue_id": "i", "year": "2010"},
        {"id": "b", "issue_id": "j", "year": "2011"},
    ]
    assert corpus.search("<article> []")["hit"].to_pylist() == ["red", "blue"]
    assert "each <article> is taken for a document" in caplog.text


def test_the_element_can_be_named(make):
    assert names(make({"a.vrt": ARTICLES}, document_element="issue")) == ["i", "j"]
    with pytest.raises(lexdb.InputError, match=r"no element <articles>\. Did you mean 'article'"):
        make({"a.vrt": ARTICLES}, document_element="articles")


def test_parts_of_a_text_are_no_documents(read):
    parts = tabbed('<chapter n="1">', "<s>", '<org kind="x">', "a", "</org>", "</s>", "</chapter>") * 2
    assert len(read("a.vrt", parts)) == 1


@pytest.mark.parametrize(
    "sample, columns",
    [
        (["Rivers NNS river", "rose VBD rise", "early RB early"], "word pos lemma"),
        (["Rivers river nn2", "rose rise vvd", "early early rr"], "word lemma pos"),
        (["Rivers river", "rose rise", "early early"], "word lemma"),
        (["Rivers Rivers river NOUN", "rose rose rise VERB", "seas seas sea NOUN"], "word column2 lemma pos"),
        (["went <unknown> VBD", "is be VBZ", "am be VBP"], "word lemma pos"),
    ],
)
def test_columns_are_guessed(read, sample, columns):
    assert read("a.txt", tabbed(*sample))[0].columns == tuple(columns.split())


def test_numbers_are_not_taken_for_words(read):
    with pytest.raises(lexdb.InputError, match=r"first column has numbers.*--columns"):
        read("a.txt", tabbed("1 Rivers NNS", "2 rose VBD", "3 early RB"))


def test_full_stops_part_sentences_where_nothing_else_does(make):
    tokens = ["No", "!", "”", "Yes", ".", ".", "So", "<p>", "Then"]
    assert texts(make({"a.vrt": tabbed(*tokens, "")})) == ["No ! ”", "Yes . .", "So", "Then"]
    assert texts(make({"a.vrt": tabbed("No", ".", "Yes", "", "So")})) == ["No . Yes", "So"]


def test_spacing_does_not_depend_on_another_file(make):
    files = {"a.vrt": tabbed("川", "が"), "b.vrt": tabbed("A", "B", "<g/>", "C")}
    assert texts(make(files, language="ja")) == ["川が", "A BC"]


COCA = {
    "7001": ["Rivers river nn2", "rose rise vvd", ". . y", "<p>\t<p>\tnull", *["@ @ ii"] * 10, "So so rr"],
    "7002": ["Yes yes uh"],
}


@pytest.mark.parametrize(
    "layout",
    [
        lambda number, tokens: f"@@{number}\t\t\n" + tabbed(*tokens),
        lambda number, tokens: f"##{number}\n" + tabbed(*tokens),
        lambda number, tokens: "".join(f"{number}\t{line}\n" for line in tabbed(*tokens).splitlines()),
        lambda number, tokens: "".join(
            f"{number}\t{n}\t{line}\n" for n, line in enumerate([f"@@{number}\t\t", *tabbed(*tokens).splitlines()])
        ),
    ],
    ids=["marks", "older marks", "numbers", "both"],
)
def test_coca(make, layout):
    corpus = make({"wlp.txt": "".join(layout(*text) for text in COCA.items())})
    assert (names(corpus), texts(corpus)) == (["7001", "7002"], ["Rivers rose .", "So", "Yes"])
    assert rows(corpus.sql("SELECT lemma, pos FROM tokens WHERE cpos = 1")) == [("rise", "vvd")]


def test_coca_as_running_text(read):
    documents = read("a.txt", "\n@@7001 Rivers rose . <p> So @ @ @ @ @ @ @ @ @ @ on\n@@7002 Yes .\n")
    assert [(text.name, text.body.split()) for text in documents] == [
        ("7001", ["Rivers", "rose", ".", "So", "on"]),
        ("7002", ["Yes", "."]),
    ]


def test_conll_2003(make):
    start = "-DOCSTART- -X- -X- O\n\n"
    corpus = make({"train.txt": f"{start}Rhine NNP B-NP B-LOC\n<b> SYM O O\n\nSo RB B-ADVP O\n\n{start}No DT O O\n"})
    assert (len(names(corpus)), texts(corpus)) == (2, ["Rhine <b>", "So", "No"])
    assert rows(corpus.sql("SELECT pos, chunk, ner FROM tokens WHERE cpos = 0")) == [("NNP", "B-NP", "B-LOC")]


def test_words_with_labels(read):
    assert read("a.txt", "The O\nRhine B-LOC\nrose O\n\nYes O\n")[0].columns == ("word", "ner")
