"""CQP's language beyond the basics. cqp_answers.tsv has what CQP 3.4.16 finds in the file that `chunked` writes."""

import csv
import gzip
import re
from itertools import groupby
from pathlib import Path

import pytest
from helpers import rows, told

import lexdb

FEATURES = {"NN": "|Sg|", "NNS": "|Pl|", "DT": "|Pl|Sg|"}
ARTICLES = 12


def token_line(columns):
    word, lemma = (re.sub("[<>&]", "_", text) for text in columns[1:3])
    return f"{word}\t{columns[4]}\t{lemma}\t{FEATURES.get(columns[4], '|')}\n"


def chunked(conllu):
    """CRAFT's first articles as a vertical file, with sets of features, and a region for each run of nominal tags."""
    lines = []
    for number, article in enumerate(conllu.split("# newdoc")[1 : ARTICLES + 1], 1):
        lines.append(f'<text id="d{number}" year="{1995 + number}">\n')
        for sentence in article.strip().split("\n\n"):
            tokens = [line.split("\t") for line in sentence.splitlines() if line[0].isdigit()]
            lines.append("<s>\n")
            for is_nominal, run in groupby(tokens, lambda columns: columns[4].startswith(("DT", "JJ", "NN"))):
                run = list(run)
                text = "".join(map(token_line, run))
                lines.append(
                    f'<np kind="{"det" if run[0][4] == "DT" else "bare"}">\n{text}</np>\n' if is_nominal else text
                )
            lines.append("</s>\n")
        lines.append("</text>\n")
    return "".join(lines)


def test_the_answers_are_those_of_cqp(data, make_once):
    conllu = gzip.decompress((data / "gold/craft.conllu.gz").read_bytes()).decode()
    corpus = make_once("craft.vrt", chunked(conllu), columns="word,pos,lemma,agr")
    with Path(__file__).with_name("cqp_answers.tsv").open(encoding="utf-8") as answers:
        for row in csv.DictReader(answers, delimiter="\t", quoting=csv.QUOTE_NONE):
            hits = corpus.matches(row["query"]).to_pydict()
            figures = [len(hits["start"]), sum(hits["start"]), sum(hits["stop"])]
            assert figures == [int(row[name]) for name in ("hits", "sum_start", "sum_stop")], row["query"]


CATS = """<text id="a" date="14/03/1999">
<s>
<np>
The\tDT\tthe\t_
old\tJJ\told\tDegree=Pos
cat\tNN\tcat\tCase=Nom|Number=Sing
of\tIN\tof\t_
<np>
Ann\tNNP\tAnn\tNumber=Sing
</np>
</np>
can\tMD\tcan\t_
light\tVB\tlight\t_
<np>
a\tDT\ta\t_
fire\tNN\tfire\tNumber=Sing
</np>
</s>
<s>
The\tDT\tthe\t_
light\tNN\tlight\tNumber=Sing
does\tVBZ\tdo\t_
n't\tRB\tnot\t_
like\tVB\tlike\t_
café\tNN\tcafé\tNumber=Sing
</s>
</text>
<text id="b" date="n/a">
<s>
Old\tJJ\told\t_
cats\tNNS\tcat\tNumber=Plur
?\t.\t?\t_
</s>
</text>
"""


@pytest.fixture(scope="module")
def cats(make_once):
    return make_once("a.vrt", CATS, columns="word,pos,lemma,feats", language="en")


def hits(corpus, query, **options):
    return corpus.search(query, **options)["hit"].to_pylist()


@pytest.mark.parametrize(
    "query, expected",
    [
        ("'cat'|'fire';", ["cat", "fire"]),
        ("'n''t'", ["n't"]),
        ("‘old’ „cat“ « of »", ["old cat of"]),
        ('<np> []* </np> "can"', ["The old cat of Ann can"]),
        ('"of" /region[np]', ["of Ann"]),
        ('<np> "Ann" []* </np>', ["Ann"]),
        ('"light" <np> []* </np> []', ["light a fire The"]),
        ('<s> []* "like" []* </s>', ["The light does n't like café"]),
        ('"cat" []* "fire" within 6', ["cat of Ann can light a fire"]),
        ('"cat" []* "fire" within 5', []),
        ('"fire" []* "cats" within 3 s', []),
        ('[feats contains "Case=.*"]', ["cat"]),
        ('[feats matches "Number=.*" & pos="NN[PS]"]', ["Ann", "cats"]),
        ('[pos="NN" & !np]', ["light", "café"]),
        ('[lemma="cat" & text_date >= 1999]', ["cat"]),
        ('[lemma="cat" & int(_.text_date) < 2000]', ["cat"]),
        ('[lemma="cat"] :: doc.date.year = "1999"', ["cat"]),
        ("[strlen(word) > 4]", ["light", "light"]),
        ("[_ = 2]", ["cat"]),
        ('"light" <np/>', ["light a fire"]),
        ('[lemma="cat" && word!=="cat" || pos=="."]', ["cats", "?"]),
        ('"café" [: pos="JJ" :]', []),
        ('"café" [::]', ["café"]),
        ('"café" expand to 1', ["like café"]),
        ('(meet "cats" "café" -5 5)', []),
        ('(meet "light" not [pos="DT"] -1 -1) expand left to 1', ["can light"]),
        ('(meet ("old" "cat") "Ann" 1 2) within <np/>', ["old cat"]),
        ('(union "cat" ("a" "fire"))', ["cat", "a fire"]),
        ('[lc="old"] [lemma_lc="cat"]', ["old cat", "Old cats"]),
        ('1:[pos="NN"] []* 2:[pos="NN"] & f(1.lemma) > f(2.lemma) & distabs(1, 2) < 5', ["light does n't like café"]),
    ],
)
def test_constructs(cats, query, expected):
    assert hits(cats, query) == expected


@pytest.mark.parametrize(
    "query, expected",
    [
        ("{light/V}", ["light"]),
        ("{light}_{N} {do}", ["light does"]),
        ("can_MD", ["can"]),
        ("light_!N* + fire", ["light a fire"]),
        ("the (old)? (cat|light)", ["The old cat", "The light"]),
        ("_DT * _NN", ["The old cat", "a fire", "The light"]),
        ("cat[s,] \\?", ["cats ?"]),
        ("old:C", ["old"]),
        ("cafe:d", ["café"]),
        ("<s> \\u\\L cat+", ["Old cats"]),
        ("<np> (+)+ </np> can", ["The old cat of Ann can"]),
        ("the <<s>> fire", ["The"]),
        ("old >>1>> cats", ["Old"]),
        ("(fire <<2,3<< light) <<s>> old cat", ["fire"]),
    ],
)
def test_the_simple_syntax(cats, query, expected):
    assert hits(cats, query, syntax="simple") == expected


def test_a_saved_subcorpus_keeps_its_syntax(make):
    corpus = make('He said "no". She said no.')
    corpus.subcorpus("quoted", query='"no', syntax="plain", unit="s")
    assert rows(corpus.matches("said", subcorpus="quoted")) == [(1, 2)]


@pytest.mark.parametrize(
    "query, cause",
    [
        ('TAB "cat" {0,4} "fire"', "TAB queries"),
        ('l"cat"', "literal strings"),
        ('"old" (?= "cat")', "look-ahead"),
        ("_ -obj-> _", "No token has a deprel"),
        ('"old" _ "cat"', "beside an arrow"),
        ("[lemma = $days]", "word lists"),
        ('/codist["cat", pos]', "macros"),
        ('A = [pos="NN"]', "named queries"),
        ('"cat" sort by word', "--sort"),
        ('~"cat"', "thesaurus"),
        ('[lempos="cat-n"]', "apart"),
        ('[unify(feats, feats) = "a"]', r"unify\(\) is not supported"),
        ("[word > 5]", r"int\(word\)"),
        ("[f(3) > 1]", r"f\(word\)"),
        ("a:[] ([] [word=a.word])+", "repeated group"),
        ('"[:alpha:]+"', r"\[\[:alpha:\]\]"),
        ("[word=cat]", "in quotes"),
        ('word="cat"', "square brackets"),
        ('the [pos="JJ"]', "each word is in quotes"),
        ("cat[s,]", "--syntax simple"),
        ("<s> The", "each word is in quotes"),
        ('[word="cat"]%c', "after its string"),
        ('"cat" :: match.date = "1999"', "text_date"),
        ('6" pipe', "--syntax plain"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(cats, query, cause):
    with pytest.raises(lexdb.QueryError, match=cause):
        cats.matches(query)


@pytest.mark.parametrize(
    "query, said",
    [
        ("old catt", "No token matches 'catt'. Did you mean 'cat'"),
        ('"old" "CAFE"', "Did you mean 'café'?"),
        ('[pos="NNX"]', "Did you mean 'NN'"),
        ('[lemma="does"]', '`[word="does"]`'),
        ('"old cat"', '`"old" "cat"`'),
        ('"doesn\'t"', '`"does" "n\'t"`'),
        ('"fi*"', ".* for any letters"),
        ('[word="cat" & pos="JJ"]', "whole of the test on word and pos"),
        ('"cat" "old"', "the whole matches nowhere"),
        ("ca.*", '`"ca.*"`'),
        ("cat within s", '`"cat"%c within s`'),
        ("lemma=cat", '`[lemma="cat"]`'),
        ("can/MD", '`[word="can" & pos="MD"]`'),
        ("the + cat", '`"the"%c [] "cat"%c`'),
        ("cat | fire", "`a|b`"),
        ("old cat|a fire", "`(old cat|a fire)`"),
        ("the ADJ NOUN", "COCA"),
        ('"n’t"', "other apostrophe"),
        ("cat OR fire", "`a|b`"),
        ('"cat" within <s/> containing "fire"', "add brackets"),
    ],
)
def test_a_query_with_no_hits_says_why(cats, query, said):
    found, notes = told(hits, cats, query)
    assert found == []
    assert said in notes


@pytest.mark.parametrize(
    "query, said",
    [
        ('[pos!="NOUN"]', "No token has a pos that is 'NOUN'"),
        ('"old" [pos="VVN"]? "cat"', "No token has a pos that is 'VVN'"),
        ('[pos="NN*"]', '"NN.*"'),
        ('[pos="NN |NNS"]', "spaces"),
        ('[pos="."]', r'`"\."`'),
        ("<np> []* </np>", "<np/> gives all"),
    ],
)
def test_a_likely_slip_is_noted_even_with_hits(cats, query, said):
    found, notes = told(hits, cats, query)
    assert found
    assert said in notes


def test_a_nested_region_is_grouped_by_its_own_attribute(make):
    corpus = make({"a.vrt": '<s>\n<np n="out">\n<np n="in">\ncats\n</np>\n<np n="in">\ndogs\n</np>\n</np>\n</s>\n'})
    assert rows(corpus.search("<np/>", group_by="np.n").select([0, 1])) == [("in", 2), ("out", 1)]


def test_simple_tags_in_the_bncs_set(make):
    corpus = make({"a.vrt": "<s>\nit\tPNP\nin\tPRP\nthe\tAT0\nBox\tNN1\n</s>\n"}, columns="word,pos")
    assert hits(corpus, "_{PRON} _{PREP} _{ART} _{N}", syntax="simple") == ["it in the Box"]
    assert corpus.search("box", group_by="lc")["lc"].to_pylist() == ["box"]


def test_a_query_with_hits_has_no_note(cats):
    assert told(hits, cats, "c?t|fire") == (["cat", "fire"], "")


def test_a_saved_view_over_cql_answers_beside_another_call(make):
    corpus = make("Tea and a cell. Tea too.")
    corpus.sql(
        "CREATE VIEW tea AS FROM cql('\"Tea\" []+', strategy := 'longest'); CREATE VIEW teas AS FROM tea", write=True
    )
    corpus.compact()
    assert rows(corpus.sql("SELECT (SELECT stop FROM teas), start FROM cql('\"cell\"')")) == [(8, 3)]
    with pytest.raises(lexdb.QueryError, match="strategy"):
        corpus.sql("FROM cql('tea', strategy := 'cql')")
