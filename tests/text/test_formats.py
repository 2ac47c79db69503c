import bz2
import codecs
import contextlib
import gzip
import io
import json
import lzma
import re
import tempfile
import unicodedata
import zipfile
from pathlib import Path
from typing import get_args

import docx
import pyarrow as pa
import pytest
from helpers import column, jsonl, rows, state, texts, words
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import epub, odt, parquet, pdf, placed, response, saved, tarred, tei, warc_record, workbook, zipped

import lexdb
from lexdb.operations.documents import InputFormat
from lexdb.store.ingestion.arrivals import Reading
from lexdb.text import limits
from lexdb.text.document import Options
from lexdb.text.inputs import Input
from lexdb.text.parsing import batches
from lexdb.text.readers import READERS
from lexdb.text.tables import read_sheet

SENTENCES = ["The café opened.", "It's fine, they said."]
TEXT = " ".join(SENTENCES)


def word_document():
    document = docx.Document()
    document.add_paragraph("The ca").add_run("fé opened.").bold = True
    document.add_table(1, 1).cell(0, 0).text = "It's fine, they sa-\nid."
    return saved(document.save)


FILES = {
    "a.csv": f'id,text\n1,"{TEXT}"\n',
    "a.json": json.dumps([{"text": sentence} for sentence in SENTENCES], indent=2),
    "a.jsonl": jsonl({"text": TEXT}),
    "a.tsv": f"year\ttext\n1990\t{TEXT}\n",
    "a.xlsx": workbook(["My survey"], [], ["ID", "Text"], [1, TEXT]),
    "a.parquet": parquet(text=[TEXT], n=[1]),
    "a.html": (
        f"<!DOCTYPE html><title>T</title><nav>Home</nav><script>x</script><p>The "
        f"<b>caf&eacute;</b>\nopened.<p>{SENTENCES[1]}"
    ),
    "a.md": f"---\ntitle: T\n---\n# The *café* [opened](http://x.y).\n\n```\ncode\n```\n- {SENTENCES[1]}\n",
    "a.docx": word_document(),
    "a.pdf": pdf(placed(50, 700, "The café op-", "ened. It's fine, they said.", "7")),
    "tei.xml": tei(
        '<group><text><p>The <choice><sic>cafe</sic><corr>café</corr></choice> op<lb break="no"/>ened.</p></text>'
        f"<text><p>{SENTENCES[1]}</p></text></group>"
    ),
    "jats.xml": "<article><front><title-group><article-title>The caf&eacute; "
    "opened.</article-title></title-group></front>"
    f"<body><p>{SENTENCES[1]}</p></body><back><ref-list>No</ref-list></back></article>",
    "pubmed.xml": f"<PubmedArticleSet><PubmedArticle><PMID>1</PMID><ArticleTitle>{SENTENCES[0]}</ArticleTitle>"
    f"<Abstract><AbstractText>{SENTENCES[1]}</AbstractText></Abstract></PubmedArticle></PubmedArticleSet>",
    "other.xml": f'<?xml version="1.0"?><docs><doc id="a"><by>Me</by><text>{TEXT}</text></doc></docs>',
    "a.epub": epub({"a.xhtml": f"<p>{TEXT}</p>"}),
    "a.odt": odt(f"<text:p>{TEXT}</text:p>"),
    "a.rtf": r"{\rtf1\ansi{\fonttbl{\f0 Arial;}}{\footer 7}The caf\'e9 opened.\par{\b " + SENTENCES[1] + "}}",
    "pg1.txt": f"Title: T\n*** START OF THE PROJECT GUTENBERG EBOOK T ***\n{TEXT}\n*** END OF THE PROJECT GUTENBERG",
    "a.srt": f"1\n00:00:01,000 --> 00:00:03,000\nThe café\n\n2\n0:00:03,000 --> 0:00:04,000\nopened. {SENTENCES[1]}\n",
    "a.vtt": f"WEBVTT\n\nNOTE x\n\n00:01.000 --> 00:03.000\n<v A>{TEXT}\n",
    "a.eml": "From: a@b.c\nSubject: =?utf-8?q?T?=\nDate: 1 May 2020 10:00 +0100\n"
    f"Content-Type: multipart/mixed; boundary=A\n\n"
    f"--A\nContent-Type: text/plain; charset=utf-8\n\n{TEXT}\n> No\n--A--",
    "a.mbox": f"From a@b.c Sun Mar  1 10:00:00 2020\nFrom: a@b.c\nContent-Type: text/html\n\n<p>{TEXT}</p>\n",
    "a.ris": f"TY  - JOUR\nTI  - {SENTENCES[0]}\nAB  - {SENTENCES[1]}\nER  - \n",
    "a.nbib": f"PMID- 1\nTI  - {SENTENCES[0]}\nAB  - {SENTENCES[1]}\n",
    "savedrecs.txt": f"FN X\nVR 1.0\nPT J\nTI {SENTENCES[0]}\nAB {SENTENCES[1]}\nER\nEF\n",
    "a.enw": f"%0 Book\n%T {SENTENCES[0]}\n%X {SENTENCES[1]}\n",
    "a.bib": f'@book{{a, title = {{The caf\\\'e opened.}}, abstract = "{SENTENCES[1]}"}}\n',
    "a.warc": warc_record("response", response(f"<nav>Home</nav><main>{TEXT}</main>")),
    "a.wet": warc_record("conversion", TEXT, content_type="text/plain"),
    "envelope.json": json.dumps({"message": "ok", "data": [{"post": {"subreddit": "a", "body": f"*{TEXT}*"}}]}),
    "tweets.js": "window.YTD.tweets.part0 = " + json.dumps([{"tweet": {"full_text": TEXT, "created_at": "2020"}}]),
    "a.tmx": f'<tmx><body><tu><tuv xml:lang="en"><seg>{TEXT}</seg></tuv></tu></body></tmx>',
    "folia.xml": f"<FoLiA><text><p><t>{TEXT}</t></p></text></FoLiA>",
    "coca.txt": f"@@7001 {TEXT}\n",
    "a.txt.zst": pa.compress(TEXT.encode(), "zstd", asbytes=True),
    "a.txt.bz2": bz2.compress(TEXT.encode()),
    "a.txt.xz": lzma.compress(TEXT.encode()),
    "a.zip": zipped({"x/a.txt.gz": gzip.compress(TEXT.encode()), "__MACOSX/._a": b"\0\0\0", "x/.DS_Store": b"\0\0\0"}),
    "a.tgz": tarred({"../../a.txt": TEXT.encode()}),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_by_its_name_and_by_its_content(make, name):
    assert texts(make({name: FILES[name]})) == SENTENCES
    if name != "a.md":
        assert texts(make({"unnamed": FILES[name]})) == SENTENCES


@pytest.mark.parametrize(
    "content",
    [
        "The_DT a_b_NN -LRB-_-LRB-\n",
        "The/DT a_b/NN (/-LRB-\n",
        "<s>\nThe\tDT\na_b\tNN\n(\t-LRB-\n</s>\n",
        tei('<s><w pos="DT">The</w><hi><w pos="NN">a_b</w></hi><pc pos="-LRB-">(</pc></s>'),
    ],
)
def test_tagged_formats(make, content):
    assert rows(make(content).sql("SELECT word, pos FROM tokens ORDER BY cpos")) == [
        ("The", "DT"),
        ("a_b", "NN"),
        ("(", "-LRB-"),
    ]


def test_aozora(make):
    story = (
        "題\n作者\n\n"
        + "-" * 30
        + "\n《》：ルビ\n"
        + "-" * 30
        + "\n一人の｜下人《げにん》が※［＃「目＋匡」、第3水準1-88-81］を見た。［＃傍点］\n底本：本"
    )
    corpus = make(story.encode("cp932"), tokenizer="character", encoding="cp932")
    assert texts(corpus) == ["一人の下人が眶を見た。"]
    assert column(corpus, "SELECT meta->>'author' FROM documents") == ["作者"]


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman")),
        TEXT.replace(" It", "\r\n\ufeffIt").replace("opened", "op\u00adened").replace("fine", "\ufb01ne"),
        unicodedata.normalize("NFD", TEXT).replace(" ", "\u00a0", 2).replace(" It", "\rIt") + "\x1a",
    ],
)
def test_text_as_it_is_saved(make, content):
    assert state(make(content))["tokens"] == state(make(TEXT))["tokens"]


def test_a_guess_is_recorded_and_a_broken_file_is_refused(make, caplog):
    assert column(make(TEXT.encode("cp1252")), "SELECT encoding FROM documents") == ["cp1252"]
    assert "read as cp1252, which is a guess" in caplog.text
    with pytest.raises(lexdb.InputError, match=r"line 3: .*--encoding"):
        make("é é\né\n".encode() + b"\xe9 ")


def test_legacy_encodings(make, data):
    for name, encoding in (
        line.split() for line in (data / "formats/encodings/encodings.tsv").read_text().splitlines()[1:]
    ):
        content = (data / "formats/encodings" / name).read_bytes()
        assert texts(make(content, tokenizer="whitespace")) == texts(
            make(content.decode(encoding), tokenizer="whitespace")
        )


def test_tables_as_they_are_saved(make):
    clean = make({"a.csv": 'id,year,text\nx,1990,"One, two."\ny,1991,Three.\n'})
    messy = (
        codecs.BOM_UTF16_LE
        + "Export of 2020;;\r\n\r\nid;year; TEXT \r\nx;1990;One, two.\r\n;;\r\ny;1991;Three.\r\n".encode("utf-16-le")
    )
    assert state(make({"a.csv": messy})) == state(clean)
    with pytest.raises(lexdb.InputError, match=r"line 2: this row has more cells"):
        make({"a.csv": "id,text\n1,One, two.\n"})
    with pytest.raises(lexdb.InputError, match="--text-column"):
        make({"a.csv": "id,story\n1,One.\n"})


def test_a_metadata_table_is_joined_by_name(make, caplog):
    table = [{"File": "a/x.txt", "year": "1990"}, {"File": "y", "year": "007"}]
    corpus = make({"a/x.txt": "One.", "b/x.txt": "Two.", "y.txt": "Three."}, metadata=table)
    assert rows(corpus.sql("SELECT name, meta FROM documents")) == [
        ("a/x.txt", '{"year": 1990}'),
        ("b/x.txt", "{}"),
        ("y.txt", '{"year": "007"}'),
    ]
    assert "1 document has no row in the metadata table: b/x.txt" in caplog.text


def test_hidden_files_are_passed_over_and_empty_ones_reported(make, tmp_path, caplog):
    for name, content in {
        ".git/x": "No",
        "Thumbs.db": "No",
        "~$a.docx": "No",
        "empty.txt": " \n",
        "a.txt": "Yes",
    }.items():
        (tmp_path / "in" / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / "in" / name).write_text(content)
    corpus = make()
    corpus.ingest(tmp_path / "in")
    assert words(corpus) == ["Yes"]
    assert re.search(r"there is no text: \S*empty.txt", caplog.text)


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("scan.pdf", pdf(""), "no text.*OCR"),
        ("a.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 4, "not text"),
        ("a.gz", gzip.compress(b"text " * 999)[:-20], "cut short"),
        ("a.zst", pa.compress(b"text " * 999, "zstd", asbytes=True)[:-5], "cut short"),
        ("a.dat", bytes(range(256)) * 4, "not text"),
        ("deep.xml", "<a>" * 5000, "depth"),
        ("deep.json", '{"a":' * 5000, "nested"),
        ("long.txt", "x" * 100_001, "over 100,000 characters"),
        ("nest.zip", zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"d": "x"})})})}), "nested over 3"),
        ("bomb.gz", gzip.compress(b" " * (8 << 20)), "500 times"),
        (
            "laughs.xml",
            '<!DOCTYPE a [<!ENTITY e0 "ha">'
            + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
            + "]><a>&e9;</a>",
            "XML",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_refusals_name_the_file_and_the_cause(make, name, content, message, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", 1 << 20)
    with pytest.raises(lexdb.InputError, match=f"{name}.*{message}"):
        make({name: content})


def test_xml_loads_no_external_entity(make, tmp_path):
    (tmp_path / "secret").write_text("SECRET")
    with pytest.raises(lexdb.InputError, match="Entity 'x1' not defined"):
        make({"a.xml": f'<!DOCTYPE a [<!ENTITY x1 SYSTEM "{(tmp_path / "secret").as_uri()}">]><a>Text &x1;</a>'})


SEEDS = [content if isinstance(content, bytes) else content.encode() for content in FILES.values()]
SEEDS += [b"# newdoc\n1-2\tab\t_\t_\t_\t_\t_\t_\t_\t_\n1\ta\ta\tX\tX\t_\t2\td\t_\t_\n2\tb\tb\tX\tX\t_\t0\td\t_\t_\n\n"]
SEEDS += [
    b'<doc id="a">\n<p>\n<s n="1">\na\tN\ta\n<g/>\nb\tN\tb\n</s>\n</p>\n</doc>\n',
    b"a_N b_V\n",
    b"# a\n0.1\tx\t_\t_\t_\t_\t_\t_\t_\t_\n1\ta\ta\tX\t_\t_\t0\td\t_\tSpaceAfter=No|A=b\n"
    b"1.1\tx\t_\t_\t_\t_\t_\t_\t_\t_\n",
    b'<issue n="1">\n<tweet id="a">\na\tN\n.\tP\nb\tN\n</tweet>\n</issue>\n',
    b"7001\t@@7001\t\t\n7001\tRose\trise\tvvd\n7002\t<p>\t<p>\tnull\n",
    b"-DOCSTART- -X- O\n\nRhine NNP B-LOC\n",
    b"1,The river rose.,message\n2,A bridge opened.,x\n",
    b'<FoLiA><s><w xml:id="a"><t>a</t><pos class="N"/></w><dependency><hd><wref id="a"/></hd></dependency></s></FoLiA>',
    b'<r><issue id="1"><tweet id="a" text="So."/>x<tweet><s><w l="a" head="1">a</w><w>b</w></s></tweet></issue></r>',
    tei(
        '<s><w xml:id="a" msd="UPosTag=X">al<w norm="a"/><w norm="el"/></w>'
        '<linkGrp targFunc="head argument"><link ana="u:d" target="#s #a"/></linkGrp></s>',
        '<creation><date when="1350-01"/></creation>',
    ).encode(),
    tei("<w>a</w> b").encode(),
]
SPLICES = st.sampled_from(
    [
        b"",
        b"\n",
        b"\\",
        b"}",
        b"%",
        b"$",
        b"\x0c",
        b"\t",
        b"\0",
        b'"',
        b"<",
        b">",
        b"&",
        b"\xff",
        b"[",
        b"{",
        b"9",
        b"-",
        b" ",
        b"\xc2\xad",
        b"\\ud800",
    ]
)


def edited(content, edits):
    for place, length, splice in edits:
        at = int(place * len(content))
        content = content[:at] + splice + content[at + length :]
    return content


def with_edited_parts(package, edits):
    """Edit inside a zip file, since an edit of the file itself would only break its checksum."""
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for edit in edits:
        name = sorted(members)[edit[1] % len(members)]
        members[name] = edited(members[name], [edit])
    return zipped(members)


@settings(max_examples=max(2500, settings().max_examples))
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), SPLICES), max_size=4),
    st.none() | st.sampled_from(list(READERS)),
    st.booleans(),
)
def test_fuzzed_files_raise_only_our_errors(content, edits, input_format, is_edited_inside):
    edit = with_edited_parts if is_edited_inside and content.startswith(b"PK") else edited
    options = Options(input_format=input_format, tokenizer="whitespace" if len(edits) % 2 else "auto")
    with contextlib.suppress(lexdb.LexdbError), tempfile.TemporaryDirectory() as folder:
        size = Path(folder, "fuzzed").write_bytes(edit(content, edits))
        reading = Reading([Input(f"{folder}/fuzzed", "fuzzed", "fuzzed", size)], options, skip_bad=False)
        for _, batch in batches(reading.documents(), options):
            assert batch.lengths.sum() == len(batch.spaces) == len(batch.columns["word"])
            assert batch.columns["word"].null_count == 0


def test_every_reader_can_be_named():
    assert set(get_args(InputFormat)) == set(READERS)


def test_years_with_a_point_and_colour_codes_are_read_as_meant(make):
    corpus = make({"a.csv": "year,text\n1999.0,\x1b[32mIt opened.\x1b[0m\n"})
    assert texts(corpus) == ["It opened."]
    assert column(corpus, "SELECT meta->>'year' FROM documents") == ["1999"]


def test_a_guessed_encoding_is_reported_for_tables_too(tmp_path, caplog):
    (tmp_path / "items.csv").write_bytes("compound\ncafé table leg\n".encode("cp1252"))
    assert read_sheet(tmp_path / "items.csv", ["compound"]).columns == {"compound": ["café table leg"]}
    assert "cp1252, which is a guess" in caplog.text
