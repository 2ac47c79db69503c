import pytest
from helpers import column, metadata, rows, texts
from samples import tei

import lexdb
from lexdb.text.readers import xml_parser, xml_units

ONE, TWO = "The river rose.", "A bridge opened."


@pytest.mark.parametrize(
    "xml",
    [
        f"<opinions><opinion><year>1999</year><text>{ONE}</text></opinion>"
        f"<opinion><year>2001</year><text>{TWO}</text></opinion></opinions>",
        f'<alle><urteil year="1999">{ONE}</urteil><urteil year="2001">{TWO}</urteil></alle>',
        f'<c><letter year="1999">{ONE}</letter><doc year="2001"><p>{TWO}</p></doc></c>',
        f'<c><doc year="1999">{ONE}</doc><brief year="2001">{TWO}</brief></c>',
        f"<r><found><hit><about><year>1999</year></about><says>{ONE}</says></hit>"
        f"<hit><about><year>2001</year></about><says>{TWO}</says></hit></found></r>",
        f'<paper><issue year="1999"><article>{ONE}</article></issue>'
        f'<issue year="2001"><article>{TWO}</article></issue></paper>',
        f'<posts><row year="1999" Body="&lt;p&gt;{ONE}&lt;/p&gt;"/><row year="2001" Body="{TWO}"/></posts>',
        f'<doc year="1999">\n{ONE}\n</doc>\n<doc year="2001">\n{TWO}\n</doc>\n',
        f'<?xml version="1.0"?><doc year="1999">{ONE}</doc>\n<?xml version="1.0"?><doc year="2001">{TWO}</doc>',
    ],
)
def test_records_of_any_name(read, xml):
    assert [(record.body, record.meta) for record in read("a", xml)] == [(ONE, {"year": 1999}), (TWO, {"year": 2001})]


@pytest.mark.parametrize(
    "xml",
    [
        f'<book><chapter n="1"><para>{ONE}</para></chapter><chapter n="2"><para>{TWO}</para></chapter></book>',
        f"<story><absatz>{ONE}</absatz><absatz>{TWO}</absatz></story>",
        f"<document><page>{ONE}</page><page>{TWO}</page></document>",
        f"<talk><who>A</who><text>{ONE}</text><who>B</who><text>{TWO}</text></talk>",
        f'<doc id="7">{ONE}<!-- no --><p>{TWO}</p></doc>',
    ],
)
def test_one_text_stays_one(read, xml):
    assert [(document.name, document.body) for document in read("a.xml", xml)] == [("a.xml", f"{ONE}\n{TWO}")]


def test_a_feed_describes_its_items(read):
    item = "<item><title>Floods</title><link>http://x.y/a</link><description><![CDATA[<p>{}</p>]]></description></item>"
    items = item.format(ONE) + item.format(TWO)
    feed = f'<rss version="2.0"><channel><title>News of the day</title>{items}</channel></rss>'
    first, second = read("a.xml", feed)
    assert (first.body, second.body) == (f"Floods\n{ONE}", f"Floods\n{TWO}")
    assert first.meta == {"title": "Floods", "link": "http://x.y/a", "channel_title": "News of the day"}


def test_a_file_is_cut_the_same_as_a_stream(read, monkeypatch):
    issue = f'<issue id="{{0}}"><n>{{0}}</n><article id="a{{0}}">{TWO}</article>So.<ad>Buy it.</ad></issue>'
    xml = "<paper>" + "".join(issue.format(n) + "\n" for n in range(60)) + "</paper>"
    whole = [(document.name, document.body, document.meta) for document in read("a.xml", xml)]
    assert [body for _, body, _ in whole] == [TWO, "So.", "Buy it."] * 60
    assert whole[3] == ("a1", TWO, {"id": "a1", "issue_id": 1, "n": 1})
    monkeypatch.setattr(xml_parser, "_BYTES_AT_ONCE", 37)
    monkeypatch.setattr(xml_units, "_SAMPLE_BYTES", 300)
    assert [(document.name, document.body, document.meta) for document in read("a.xml", xml)] == whole


def test_the_element_can_be_named(read, caplog):
    debate = tei(
        f'<head>The budget was read.</head><u xml:id="u1" who="#a"><seg>{ONE}</seg><seg>Yes.</seg></u><u>{TWO}</u>'
    )
    first, second = read("a.xml", debate, document_element="u")
    assert (first.name, first.body, second.body) == ("u1", f"{ONE}\nYes.", TWO)
    assert first.meta == {"id": "u1", "who": "#a", "title": "T"}
    assert "text outside their documents, which is left out" in caplog.text
    with pytest.raises(lexdb.InputError, match=r"no element <segs>\. Did you mean 'seg'"):
        read("a.xml", debate, document_element="segs")


def test_signs_need_no_escape_where_xml_is_not_declared(lines):
    assert lines("wiki_00", '<doc id="1">\nR&D < 5 &amp; more words\n</doc>') == ["R&D < 5 & more words"]


@pytest.mark.parametrize(
    "body, text",
    [
        ('Der Sonnen\n  <lb break="no"/>\n schein', "Der Sonnenschein"),
        ("Der Gar-<lb/>\nten", "Der Garten"),
        ("Der <hi>Gar¬</hi><lb/><pb/><fw>7</fw>ten<lb/>ist", "Der Garten ist"),
        ('Der Gar<pc force="weak">-</pc><lb break="no"/>ten', "Der Garten"),
        ("Das ist der Haupt-<lb/>und Nebensatz", "Das ist der Haupt- und Nebensatz"),
        ('Nord-<lb break="no"/>Amerika', "Nord-Amerika"),
    ],
)
def test_tei_words_that_are_broken_at_a_line_end(lines, body, text):
    assert lines("a.xml", tei(f"<p>{body}</p>")) == [text]


EDITION = '<publicationStmt><date when="2019"/></publicationStmt>'
LIFE = '<author>Byron <date when="1815">1815</date></author>'


@pytest.mark.parametrize(
    "header, wanted",
    [
        (EDITION, {}),
        (
            f'{EDITION}<sourceDesc><date>1900</date></sourceDesc><creation><date when="1350"/></creation>',
            {"year": 1350},
        ),
        ('<creation><origDate notBefore="0400" notAfter="0450"/></creation>', {"year": 400, "date": "0400-0450"}),
        ('<creation><date when="-0044-03-15"/></creation>', {"year": -44}),
        ('<correspAction type="sent"><date when="1843-07-10"/></correspAction>', {"year": 1843, "date": "1843-07-10"}),
        (f"<sourceDesc><bibl>{LIFE}<date>May 1843</date></bibl></sourceDesc>", {"author": "Byron", "year": 1843}),
        (
            '<sourceDesc><bibl><date>1990</date></bibl><bibl type="firstEdition"><date>1887</date></bibl></sourceDesc>',
            {"year": 1887},
        ),
        (
            f"<titleStmt>{LIFE}<author><forename>Mary</forename><surname>Fairfax</surname></author></titleStmt>",
            {"author": ["Byron", "Mary Fairfax"]},
        ),
    ],
)
def test_tei_date_of_writing_and_authors(read, header, wanted):
    assert read("a.xml", tei("<p>A song.</p>", header))[0].meta == wanted


def annotation(corpus, columns):
    return [" ".join(map(str, row)) for row in rows(corpus.sql(f"SELECT {columns} FROM tokens ORDER BY cpos"))]


def test_parlamint(make):
    sentence = """<u who="#a"><seg><s xml:id="s">
        <w xml:id="w1" lemma="ir" msd="UPosTag=VERB|Person=1">Voy</w>
        <w xml:id="w2">al<w xml:id="w3" norm="a" lemma="a" msd="UPosTag=ADP"/>
        <w xml:id="w4" norm="el" msd="UPosTag=DET"/></w>
        <name type="LOC"><w xml:id="w5" join="right" pos="nc" msd="UPosTag=NOUN">mar</w></name>
        <pc xml:id="w6" msd="UPosTag=PUNCT">.</pc>
        <linkGrp targFunc="head argument" type="UD-SYN"><link ana="ud-syn:root" target="#s #w1"/>
        <link ana="ud-syn:case" target="#w5 #w3"/><link ana="ud-syn:det" target="#w5 #w4"/>
        <link ana="ud-syn:obl_arg" target="#w1 #w5"/>
        <link ana="ud-syn:punct" target="#w1 #w6"/></linkGrp></s></seg></u>"""
    corpus = make({"a.xml": tei(sentence)})
    corpus.export(corpus.path.with_name("a.conllu"))
    lines = corpus.path.with_name("a.conllu").read_text().splitlines()
    exported = [line.split("\t")[:8] for line in lines if line[:1].isdigit()]
    assert list(map(" ".join, exported)) == [
        "1 Voy ir VERB VERB Person=1 0 root",
        "2-3 al _ _ _ _ _ _",
        "2 a a ADP ADP _ 4 case",
        "3 el _ DET DET _ 4 det",
        "4 mar _ NOUN nc _ 1 obl:arg",
        "5 . _ PUNCT PUNCT _ 1 punct",
    ]
    assert corpus.search("al mar")["hit"].to_pylist() == ["a el mar"]


def test_bnc(make):
    header = '<teiHeader><titleStmt><title>T</title></titleStmt><creation date="1991">Origin</creation></teiHeader>'
    words = '<w c5="PNP" hw="it" pos="PRON">It</w><w c5="VBZ" hw="be" pos="VERB">\'s </w><c c5="PUQ">‘</c><w>so</w>'
    corpus = make({"A00.xml": f'<bncDoc xml:id="A00">{header}<wtext><s n="1">{words}</s></wtext></bncDoc>'})
    assert texts(corpus) == ["It's ‘so"]
    assert annotation(corpus, "pos, c5, lemma")[:3] == ["PRON PNP it", "VERB VBZ be", "PUQ None None"]
    assert metadata(corpus) == [{"title": "T", "year": 1991}]


def test_folia(make):
    corrected = "<correction><new><t>sail</t></new><original><t>sial</t></original></correction>"
    ends = '<hd><wref id="b"/></hd><dep><wref id="a"/></dep>'
    dependency = f'<dependencies><dependency class="su">{ends}</dependency></dependencies>'
    words = (
        f'<w xml:id="a"><t>Boats</t><pos class="N"/><lemma class="boat"/></w><w xml:id="b" space="no">{corrected}</w>'
    )
    text = f"<p><t>Boats sail!</t><s><t>Boats sail!</t>{words}<w><t>!</t></w>{dependency}</s></p>"
    corpus = make({"a.xml": f'<FoLiA><metadata><meta id="genre">tale</meta></metadata><text>{text}</text></FoLiA>'})
    assert (texts(corpus), metadata(corpus)) == (["Boats sail!"], [{"genre": "tale"}])
    assert annotation(corpus, "pos, lemma, deprel, head")[0] == "N boat su 1"


def test_folia_without_words(lines):
    assert lines(
        "a.xml", f"<FoLiA><text><p><t>{ONE} {TWO}</t><s><t>{ONE}</t></s><s><t>{TWO}</t></s></p></text></FoLiA>"
    ) == [f"{ONE} {TWO}"]


@pytest.mark.parametrize(
    "words",
    [
        '<s><w p="N" l="boat">Boats</w>\n<w p="V" l="sail">sail</w></s>',
        '<sentence><word id="8" form="Boats" postag="N" lemma="boat"/>'
        '<word form="sail" postag="V" lemma="sail"/></sentence>',
        "<sentence><tokens><token><word>Boats</word><lemma>boat</lemma><POS>N</POS></token>"
        "<token><word>sail</word><lemma>sail</lemma><POS>V</POS></token></tokens>"
        "<parse>(S Boats sail)</parse></sentence>",
    ],
)
def test_words_in_any_xml(make, words):
    corpus = make({"a.xml": f"<docs><doc><year>1999</year>{words}</doc></docs>"})
    assert (texts(corpus), metadata(corpus)) == (["Boats sail"], [{"year": 1999}])
    assert annotation(corpus, "pos, lemma") == ["N boat", "V sail"]


def test_tmx(make):
    unit = '<tu><note>No.</note><tuv xml:lang="EN-GB"><seg>{}</seg></tuv><tuv lang="de"><seg>{}</seg></tuv></tu>'
    units = unit.format("<bpt>&lt;b&gt;</bpt>Rain<ept>&lt;/b&gt;</ept>", "Regen") + unit.format("Snow", "Schnee")
    files = {"a.tmx": f"<tmx><header/><body>{units}</body></tmx>"}
    corpus = make(files)
    assert texts(corpus) == ["Rain", "Snow", "Regen", "Schnee"]
    assert column(corpus, "SELECT language FROM documents ORDER BY doc_id") == ["en", "de"]
    assert texts(make(files, language="de")) == ["Regen", "Schnee"]


@pytest.mark.parametrize(
    "readings",
    [
        "<app><rdg>red</rdg><rdg>blue</rdg></app>",
        "<app><lem>red</lem><rdg>blue</rdg></app>",
        "<choice><unclear>red</unclear><unclear>rod</unclear></choice>",
        "<choice><orig>redd</orig><reg>red</reg></choice>",
        "<choice><abbr>red</abbr></choice>",
    ],
)
def test_tei_has_one_of_several_readings(lines, readings):
    assert lines("a.xml", tei(f"<p>It was {readings} then.</p>")) == ["It was red then."]


@pytest.mark.parametrize(
    "record, body, meta",
    [
        (f'<field name="by">Ann Lee</field><field name="text">{ONE}</field>', ONE, {"by": "Ann Lee"}),
        (f"<body>{ONE}</body><comments><comment>{TWO}</comment></comments>", f"{ONE}\n{TWO}", {}),
        (f"<description>The river…</description><encoded>{ONE}</encoded>", ONE, {"description": "The river…"}),
        (f"<p>I read <title>Floods</title> then.<footnote>{TWO}</footnote></p>", f"I read Floods then.\n{TWO}", {}),
        ("<q>Why does it leak</q><a>It is worn.</a>", "Why does it leak\nIt is worn.", {}),
    ],
)
def test_the_text_and_the_fields_of_a_record(read, record, body, meta):
    assert [(post.body, post.meta) for post in read("a.xml", f"<all><doc>{record}</doc></all>")] == [(body, meta)]


def test_a_sentence_in_a_field_is_reported(read, caplog):
    [review] = read("a.xml", f"<all><doc><text>{ONE}</text><cons>{TWO}</cons></doc></all>")
    assert review.meta == {"cons": TWO}
    assert "kept as metadata" in caplog.text


def test_tei_tells_what_it_leaves_out_and_has_the_date_of_its_title_page(read, caplog):
    [book] = read("a.xml", tei("<front><docDate>1843</docDate></front><body><p>It <del>fell</del> rose.</p></body>"))
    assert (book.body, book.meta["year"]) == ("1843\nIt rose.", 1843)
    assert "deletions" in caplog.text


def test_records_without_fields_and_a_record_alone(read, caplog):
    assert [record.body for record in read("a.xml", f"<c><rec>{ONE}</rec><rec>{TWO}</rec></c>")] == [ONE, TWO]
    assert "each <rec> is taken for a document" in caplog.text
    [alone] = read("a.xml", f'<c><gripe year="1999"><who>Ann</who><text>{ONE}</text></gripe></c>')
    assert (alone.body, alone.meta) == (ONE, {"year": 1999, "who": "Ann"})
