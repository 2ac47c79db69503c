import bz2
import codecs
import contextlib
import gzip
import io
import json
import lzma
import re
import tarfile
import unicodedata
import zipfile

import docx
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import column, jsonl, rows, state, texts, words
from hypothesis import given, settings
from hypothesis import strategies as st

import lexdb
from lexdb.text import limits
from lexdb.text.document import Options
from lexdb.text.files import Source
from lexdb.text.findings import Findings
from lexdb.text.parsing import batches
from lexdb.text.readers import READERS, read_source
from lexdb.text.tables import read_sheet

SENTENCES = ["The café opened.", "It's fine, they said."]
TEXT = " ".join(SENTENCES)


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def workbook(*lines):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line)
    return saved(book.save)


def word_document():
    document = docx.Document()
    document.add_paragraph("The ca").add_run("fé opened.").bold = True
    document.add_table(1, 1).cell(0, 0).text = "It's fine, they sa-\nid."
    return saved(document.save)


def pdf(*lines):
    content = "BT /F1 12 Tf 14 TL 50 700 Td " + " ".join(f"({line}) Tj T*" for line in lines) + " ET"
    font = "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>"
    objects = ["<</Type/Catalog/Pages 2 0 R>>", "<</Type/Pages/Kids[3 0 R]/Count 1>>"]
    objects += [f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Contents 4 0 R/Resources<</Font<</F1 {font}>>>>>>"]
    objects += [f"<</Length {len(content)}>>\nstream\n{content}\nendstream"]
    body, table = "%PDF-1.4\n", "xref\n0 5\n0000000000 65535 f \n"
    for number, item in enumerate(objects, 1):
        table += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{item}\nendobj\n"
    return f"{body}{table}trailer\n<</Size 5/Root 1 0 R>>\nstartxref\n{len(body)}\n%%EOF".encode("cp1252")


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        for name, content in members.items():
            (info := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return stream.getvalue()


TEI = '<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><titleStmt><title>T</title></titleStmt></teiHeader><text>{}</text></TEI>'
FILES = {
    "a.csv": f'id,text\n1,"{TEXT}"\n',
    "a.json": json.dumps([{"text": sentence} for sentence in SENTENCES], indent=2),
    "a.jsonl": jsonl({"text": TEXT}),
    "a.tsv": f"year\ttext\n1990\t{TEXT}\n",
    "a.xlsx": workbook(["My survey"], [], ["ID", "Text"], [1, TEXT]),
    "a.parquet": saved(lambda stream: pq.write_table(pa.table({"text": [TEXT], "n": [1]}), stream)),
    "a.html": (
        f"<!DOCTYPE html><title>T</title><nav>Home</nav><script>x</script><p>The "
        f"<b>caf&eacute;</b>\nopened.<p>{SENTENCES[1]}"
    ),
    "a.md": f"---\ntitle: T\n---\n# The *café* [opened](http://x.y).\n\n```\ncode\n```\n- {SENTENCES[1]}\n",
    "a.docx": word_document(),
    "a.pdf": pdf("The café op-", "ened. It's fine, they said.", "7"),
    "tei.xml": TEI.format(
        '<group><text><p>The <choice><sic>cafe</sic><corr>café</corr></choice> op<lb break="no"/>ened.</p></text>'
        f"<text><p>{SENTENCES[1]}</p></text></group>"
    ),
    "jats.xml": "<article><front><title-group><article-title>The caf&eacute; "
    "opened.</article-title></title-group></front>"
    f"<body><p>{SENTENCES[1]}</p></body><back><ref-list>No</ref-list></back></article>",
    "pubmed.xml": f"<PubmedArticleSet><PubmedArticle><PMID>1</PMID><ArticleTitle>{SENTENCES[0]}</ArticleTitle>"
    f"<Abstract><AbstractText>{SENTENCES[1]}</AbstractText></Abstract></PubmedArticle></PubmedArticleSet>",
    "other.xml": f'<?xml version="1.0"?><docs><doc id="a"><by>Me</by><text>{TEXT}</text></doc></docs>',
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
        TEI.format('<s><w pos="DT">The</w><hi><w pos="NN">a_b</w></hi><pc pos="-LRB-">(</pc></s>'),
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
    assert "1 documents have no row" in caplog.text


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
        ("scan.pdf", pdf(), "no text.*OCR"),
        ("a.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 4, "not text"),
        ("a.gz", gzip.compress(b"text " * 999)[:-20], "cut short"),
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
    TEI.format("<w>a</w> b").encode(),
]
SPLICES = st.sampled_from(
    [b"", b"\n", b"\t", b"\0", b'"', b"<", b">", b"&", b"\xff", b"[", b"{", b"9", b"-", b" ", b"\xc2\xad", b"\\ud800"]
)


@settings(max_examples=max(1500, settings().max_examples))
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), SPLICES), max_size=4),
    st.none() | st.sampled_from(list(READERS)),
)
def test_fuzzed_files_raise_only_our_errors(content, edits, input_format):
    for place, length, splice in edits:
        at = int(place * len(content))
        content = content[:at] + splice + content[at + length :]
    options = Options(input_format=input_format, tokenizer="whitespace" if len(edits) % 2 else "auto")
    with contextlib.suppress(lexdb.LexdbError):
        for _, batch in batches(
            read_source(Source("fuzzed", "fuzzed", io.BytesIO(content)), options, Findings()), options
        ):
            assert batch.lengths.sum() == len(batch.spaces) == len(batch.columns["word"])
            assert batch.columns["word"].null_count == 0


def test_years_with_a_point_and_colour_codes_are_read_as_meant(make):
    corpus = make({"a.csv": "year,text\n1999.0,\x1b[32mIt opened.\x1b[0m\n"})
    assert texts(corpus) == ["It opened."]
    assert column(corpus, "SELECT meta->>'year' FROM documents") == ["1999"]


def test_a_guessed_encoding_is_reported_for_tables_too(tmp_path, caplog):
    (tmp_path / "items.csv").write_bytes("compound\ncafé table leg\n".encode("cp1252"))
    assert read_sheet(tmp_path / "items.csv", ["compound"]).columns == {"compound": ["café table leg"]}
    assert "cp1252, which is a guess" in caplog.text
