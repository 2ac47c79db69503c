"""Books, the files of word processors, Markdown, subtitles and mail."""

import base64

import pytest
from samples import epub, odt, word_xml, zipped

import lexdb


def run(text, settings=""):
    return f"<w:r><w:rPr>{settings}</w:rPr><w:t>{text}</w:t></w:r>"


def test_docx(lines, caplog):
    body = (
        f'<w:p><w:pPr><w:framePr w:dropCap="margin"/></w:pPr>{run("T")}</w:p>\n'
        f"<w:p>{run('he river ')}<w:r><w:txbxContent><w:p>{run('A box.')}</w:p></w:txbxContent></w:r>\n"
        f"<w:r><w:instrText>ADDIN</w:instrText></w:r>{run('secretly ', '<w:vanish/>')}<w:del>{run('fell')}</w:del>"
        + run("rose.", '<w:vanish w:val="0"/>')
        + "</w:p>"
    )
    data = word_xml(body, footnotes=f"<w:p>{run('A note.')}</w:p>", comments=f"<w:p>{run('Why?')}</w:p>")
    assert lines("a.docx", data) == ["The river rose.", "A box.", "A note."]
    assert "comments are left out" in caplog.text
    assert "hidden text is left out" in caplog.text


def test_docx_with_an_entity(lines):
    part = '<!DOCTYPE d [<!ENTITY r "river">]><d><p><t>A &r;.</t></p></d>'
    assert lines("a.docx", zipped({"word/document.xml": part})) == ["A river."]


def test_odt(read):
    note = "<text:note><text:note-citation>1</text:note-citation><text:p>A note.</text:p></text:note>"
    body = (
        "<text:tracked-changes><text:p>Deleted.</text:p></text:tracked-changes><text:h>Floods</text:h>"
        f"<text:p>The<text:s/>river{note}<text:line-break/>ro<office:annotation><text:p>Why?</text:p></office:annotation>"
        "<text:span>se</text:span>.</text:p>"
    )
    [document] = read("a.odt", odt(body, "<dc:title>T</dc:title><meta:initial-creator>Me</meta:initial-creator>"))
    assert document.body == "Floods\nThe river rose.\nA note."
    assert document.meta == {"title": "T", "author": "Me"}


def test_rtf(read, lines, caplog):
    rtf = (
        r"{\rtf1\ansi\ansicpg1251{\fonttbl{\f0 Arial;}}{\info{\title T}{\author Me}}{\header Head\par}"
        r"\'d0\'e5\'ea\'e0 \{x\}{\footnote A note.} and "
        r'{\field{\*\fldinst{HYPERLINK "http://example.org"}}{\fldrslt{\ul a link}}}{\v hidden}.\par '
        r"{\pict\bin2 }}}One\cell Two\cell\row \u-10179?\u-8704? caf\u233?}"
    )
    assert lines("a.doc", rtf) == ["Река {x} and a link.", "One", "Two", "😀 café", "A note."]
    assert read("a.rtf", rtf)[0].meta == {"title": "T", "author": "Me"}
    assert "headers, footers or comments are left out" in caplog.text


def test_epub_is_read_in_the_order_of_its_spine(read):
    chapters = {
        "z%201.xhtml": '<nav>Contents</nav><p>Eins<span epub:type="pagebreak">7</span>.</p>',
        "a.xhtml": "Zwei.",
    }
    about = "<dc:title>T</dc:title><dc:creator>A</dc:creator><dc:creator>B</dc:creator><dc:language>de-AT</dc:language>"
    [book] = read("a.epub", epub(chapters, about))
    assert (book.body.split(), book.language) == (["Eins.", "Zwei."], "de")
    assert book.meta == {"title": "T", "author": ["A", "B"]}
    locked = {"META-INF/encryption.xml": '<e><CipherReference URI="OPS/a.xhtml"/></e>'}
    with pytest.raises(lexdb.InputError, match="DRM"):
        read("a.epub", epub(chapters, more=locked))


BOOK = [
    "Title: Rivers",
    "Author: Ada Byron",
    "*** START OF THIS PROJECT GUTENBERG EBOOK RIVERS ***",
    "Produced by volunteers",
    "The river rose.",
    "End of Project Gutenberg's Rivers, by Ada Byron",
    "*** END OF THIS PROJECT GUTENBERG EBOOK RIVERS ***",
    "Terms.",
]


@pytest.mark.parametrize(
    "name, content",
    [
        ("a.txt", "\r\n\r\n".join(BOOK).replace("river", "_river_")),
        ("a.html", "<html><pre>" + "\n\n".join(BOOK[:4]) + f"</pre><p>{BOOK[4]}</p><pre>" + "\n\n".join(BOOK[5:])),
        ("a.epub", epub({"a.xhtml": "".join(f"<p>{line}</p>" for line in BOOK)})),
    ],
    ids=["text", "html", "epub"],
)
def test_project_gutenberg(read, name, content):
    [book] = read(name, content)
    assert (book.body.strip(), book.meta) == ("The river rose.", {"title": "Rivers", "author": "Ada Byron"})


def test_markdown_goes_on_after_a_deep_list(lines, caplog):
    def nested(depth):
        return "".join("  " * n + "- item\n" for n in range(depth)) + "\nThe end.\n\n    code\n"

    assert lines("a.md", nested(50)) == ["item"] * 50 + ["The end."]
    assert "code in Markdown are left out: a.md (1)" in caplog.text
    with pytest.raises(lexdb.InputError, match="nested over 50"):
        lines("a.md", nested(51))


def test_srt(lines):
    cues = [
        ("00:00:01,000 --> 00:00:02,000", "{\\an8}<i>The river</i>\nrose in"),
        ("00:00:02,000 --> 00:00:03,000", "1999"),
        ("00:00:03,000 --> 00:00:04,000", "- Really?\n- Yes, to"),
        ("00:00:04,000 --> 00:00:05,000", "12"),
    ]
    srt = "".join(f"{n}\n{times}\n{text}\n\n" for n, (times, text) in enumerate(cues, 1))
    assert lines("a.txt", srt) == ["The river rose in 1999", "Really?", "Yes, to 12"]


def test_vtt(read, caplog):
    vtt = (
        "WEBVTT\nLanguage: en-GB\n\nSTYLE\n::cue { color: red }\n\nfirst\n00:01.000 --> 00:02.000 line:0\n"
        "<v Ann>Sheep &amp; goats</v>\n\nNOTE check this\n\nsecond\n00:02.000 --> 00:03.000\n<v Bo>Both?\n"
    )
    [talk] = read("a.vtt", vtt)
    assert (talk.body, talk.meta, talk.language) == ("Sheep & goats\nBoth?", {"speaker": ["Ann", "Bo"]}, "en")
    assert "outside their cues" in caplog.text


def test_rolling_captions_are_read_once(lines):
    vtt = (
        "WEBVTT\n\n00:00.000 --> 00:02.000\n \nthe<00:00:01.000><c> river</c>\n\n"
        "00:02.000 --> 00:02.010\nthe river\n \n\n"
        "00:02.010 --> 00:04.000\nthe river\nrose<00:00:03.000><c> early</c>\n"
    )
    assert lines("a.vtt", vtt) == ["the river rose early"]


def test_a_message_gives_its_own_text_once(read, caplog):
    plain = base64.b64encode("Река.\n\nOn 1 May 2020, Bo wrote:\n> Did it?\n\nYes.\n-- \nAnn".encode("koi8-r")).decode()
    message = (
        "From: Ann <ann@example.org>\nSubject: =?utf-8?q?Caf=C3=A9?=\n news\nDate: Sun, 1 Mar 2020 23:00:00 -0500\n"
        "Content-Type: multipart/mixed; boundary=A\n\n--A\nContent-Type: multipart/alternative; boundary=B\n\n"
        f"--B\nContent-Type: text/plain; charset=koi8-r\nContent-Transfer-Encoding: base64\n\n{plain}\n"
        "--B\nContent-Type: text/html\n\n<p>Again.</p>\n--B--\n"
        "--A\nContent-Type: text/plain\nContent-Disposition: attachment\n\nAttached.\n--A--\n"
    )
    [document] = read("message", message)
    assert document.body.split() == ["Река.", "Yes."]
    assert document.meta == {"subject": "Café news", "from": "Ann <ann@example.org>", "date": "2020-03-01"}
    assert "Attachments of messages are left out: message (1)" in caplog.text
    assert "quoted lines or signatures are left out" in caplog.text


def test_mbox_with_an_encoding_to_each_message(read):
    separator = b"From ann@example.org Sun Mar  1 10:00:00 2020\nFrom: ann@example.org\n"
    mbox = (
        separator + "Message-ID: <1@x>\nSubject: Café\n\nCafé.\nFrom here on,\n>From there.\n\n".encode()
        + separator + "Content-Type: text/html; charset=iso-8859-1\n\n<p>Crème.</p>\n".encode("latin-1")
    )  # fmt: skip
    first, second = read("Inbox", mbox)
    assert (first.name, first.meta["subject"]) == ("1@x", "Café")
    assert (first.body.strip(), second.body.strip()) == ("Café.\nFrom here on,\nFrom there.", "Crème.")


def test_the_font_symbol_and_exponents_are_read_as_they_are_shown(lines):
    symbol, raised = '<w:rFonts w:ascii="Symbol"/>', '<w:vertAlign w:val="superscript"/>'
    runs = [run("TNF-"), '<w:r><w:sym w:font="Symbol" w:char="F061"/></w:r>', run(" 10"), run("3", raised)]
    runs += [run(" "), run("m", symbol), run("g/m"), run("2", raised)]
    assert lines("a.docx", word_xml(f"<w:p>{''.join(runs)}</w:p>")) == ["TNF-α 10³ μg/m2"]
    fonts = r"{\fonttbl{\f0 Arial;}{\f2\fcharset2 Symbol;}}"
    assert lines("a.rtf", r"{\rtf1" + fonts + r"TNF-{\f2\i a} \f2\'b3\f0  5 {\f2\u-3987?}g}") == ["TNF-α ≥ 5 μg"]


def test_books_that_were_joined_end_to_end(read):
    book = "\n\n".join(BOOK) + "\n"
    first, second = read("a.txt", book + book.replace("Rivers", "Lakes").replace("river", "lake"))
    assert (first.meta["title"], second.meta["title"], second.body.strip()) == ("Rivers", "Lakes", "The lake rose.")


def test_a_stub_of_plain_text_gives_way_to_the_html(lines):
    message = (
        "From: a@b.c\nContent-Type: multipart/alternative; boundary=B\n\n--B\n\nSee the HTML.\n"
        "--B\nContent-Type: text/html\n\n<p>The river rose early, and a bridge opened.</p>\n--B--\n"
    )
    assert lines("a.eml", message) == ["The river rose early, and a bridge opened."]


def test_markdown_of_sites_and_books(read):
    markdown = (
        '+++\ntitle = "T"\nauthor = ["A", "B"]\n+++\n# Pumps {#top}\n\nIt leaks[^1].{{< figure src="a" >}}\n\n'
        '!!! warning "Careful"\n    It is hot.\n\n:::note\nSo.\n:::\n\n[^1]: A note.\n'
    )
    [page] = read("a.md", markdown)
    assert page.body.split("\n") == ["Pumps", "It leaks.", "Careful", "It is hot.", "So.", "A note."]
    assert page.meta == {"title": "T", "author": ["A", "B"]}


def test_markdown_keeps_inline_code_as_it_is_written(lines):
    assert lines("a.md", "Write `{% raw %}` or ``[^1]``.[^2]\n") == ["Write {% raw %} or [^1]."]
