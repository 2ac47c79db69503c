"""What is read, what is passed over, what is refused by name, and the account of it."""

import logging
import re

import pytest
from helpers import rows, words
from samples import zipped

import lexdb

PNG = b"\x89PNG\r\n\x1a\n\0\0\0\r"
OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
STRAYS = {
    "fig.png": (PNG, "pictures"),
    "fig": (PNG, "pictures"),
    "logo.svg": ("<svg><text>Our logo is here.</text></svg>", "pictures"),
    "talk.mp3": (b"ID3\3\0\0", "sound or video"),
    "app.js": ("var a = 1;", "scripts"),
    "app.js.download": ("var a = 1;", "scripts"),
    "run": ("#!/bin/sh\necho hello\n", "scripts"),
    "like.js": ('window.YTD.like.part0 = [{"like": {"fullText": "Not mine."}}]', "scripts"),
    "MD5SUMS": ("d41d8cd98f00b204e9800998ecf8427e  a.txt", "schemas or settings"),
    "site.css": ("p{margin:0}", "style sheets"),
    "list.csv": ("Datei;Titel\na.txt;The river that rose too early\n", "tables without text"),
    "metadata.tsv": ("file\tabstract\na.txt\tIt is about a river.\n", "tables without text"),
    "package.json": ('{"name": "x", "version": "1.0"}', "tables without text"),
    "sitemap.xml": ("<urlset><url><loc>http://example.org/</loc></url></urlset>", "XML without running text"),
    "run.log": ("2020-01-01 12:00:01 200 17.5\n" * 30, "files that are mostly not words"),
}


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


@pytest.mark.parametrize("in_archive", [False, True])
def test_what_holds_no_text_is_passed_over_and_counted(make, tmp_path, caplog, in_archive):
    files = {"a.txt": "Yes", **{name: content for name, (content, _) in STRAYS.items()}}
    corpus = make()
    summary = corpus.ingest(write(tmp_path / "in", {"all.zip": zipped(files)} if in_archive else files))
    assert words(corpus) == ["Yes"]
    assert rows(summary.select(["added", "passed_over", "bad_files"])) == [(1, len(STRAYS), 0)]
    for name, (_, kinds) in STRAYS.items():
        assert re.search(rf"Passed over, as {kinds}.*/{re.escape(name)}[,.]", caplog.text)


@pytest.mark.parametrize("name", [name for name in STRAYS if name not in ("metadata.tsv", "MD5SUMS")])
def test_the_same_is_refused_where_it_is_named(read, name):
    with pytest.raises(lexdb.InputError, match=re.escape(name)):
        read(name, STRAYS[name][0])


def test_a_table_whose_text_has_another_name_is_not_passed_over(make, tmp_path):
    folder = write(tmp_path / "in", {"a.txt": "Yes", "b.csv": "id,story\n1,The river rose early.\n"})
    with pytest.raises(lexdb.InputError, match=r"b\.csv.*--text-column"):
        make().ingest(folder)


def test_the_frames_of_a_saved_page_are_passed_over(make, tmp_path):
    files = {"a.html": "<p>Yes</p>", "a_files/ad.html": "<p>Buy</p>", "a_files/css": "Font", "b_files/b.txt": "Too"}
    corpus = make()
    corpus.ingest(write(tmp_path / "in", files))
    assert words(corpus) == ["Yes", "Too"]


def test_a_file_that_was_forced_keeps_its_text_when_its_folder_is_read(make, tmp_path):
    folder = write(tmp_path / "in", {"a.txt": "Yes", "b.js": "Code"})
    corpus = make()
    corpus.ingest(folder / "b.js", input_format="text")
    corpus.ingest(folder, sync=True)
    assert words(corpus) == ["Code", "Yes"]


@pytest.mark.parametrize(
    "name, content, format_name",
    [
        ("a.tex", "Rivers rise.", "LaTeX"),
        ("a.txt", "% draft\n\\documentclass{article}", "LaTeX"),
        ("a.txt", "As \\cite{a} and \\cite{b} say, \\emph{rivers} rise.", "LaTeX"),
        ("a.txt", "'''Rivers''' run to the [[ocean|sea]].{{cite web}}", "MediaWiki"),
        ("a.xml", '<mediawiki xmlns="x"><page><text>A [[river]].</text></page></mediawiki>', "MediaWiki"),
        ("a.txt", "@UTF8\n@Begin\n*CHI:\tno .\n@End\n", "CHAT"),
        ("a.xml", '<?xml version="1.0"?>\n<ANNOTATION_DOCUMENT/>', "ELAN"),
        ("a", 'File type = "ooTextFile"\n'.encode("utf-16"), "Praat"),
        ("a.txt", "( (S (NP (NNS Rivers)) (VP (VBP rise))) )", "treebank"),
        ("a.txt", "[Script Info]\nTitle: x\n", "SubStation"),
        ("a.zip", zipped({"ppt/presentation.xml": "<a/>"}), "PowerPoint"),
        ("a.ods", zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), "ODS"),
        ("a.doc", OLD_OFFICE, r"old Word.*\.docx"),
        ("a.xls", OLD_OFFICE, r"old Excel.*\.xlsx"),
        ("a.docx", OLD_OFFICE, "password"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_a_format_that_is_not_read_is_refused_by_name(read, name, content, format_name):
    with pytest.raises(lexdb.InputError, match=f"{name}: this is .*{format_name}"):
        read(name, content)


def test_text_can_be_forced(lines):
    assert lines("a.tex", "\\emph{Rivers}", input_format="text") == ["\\emph{Rivers}"]


@pytest.mark.parametrize(
    "text",
    [
        "From: the director\nTo: all staff\n\nThe river rose.",
        "@home we wait, and [[this]] is no link.",
        "<sigh> The river rose & fell.",
        "<b>Rivers</b>",
        "PAR1 is a receptor.",
        "GIF89a is old, and WEBVTT is new.",
        "WEBVTT is a format.",
        "<html> is the root, and <script> has code.",
        "In LaTeX one writes \\emph{this}.",
        "1. Rivers\n2. Lakes\n3. Seas\n4. Ponds",
    ],
)
def test_text_that_only_resembles_a_format_is_text(read, text):
    assert [document.body for document in read("a.txt", text)] == [text]


def test_the_account(make, tmp_path, caplog):
    files = {
        "a.txt": "The river rose in the night, and they closed the bridge.",
        "b.md": "Der Fluss stieg, und die Brücke ist zu.",
        "figures.txt": "12.5 13.1 14.0\n" * 30,
        "tags.txt": "So <i>this</i> and <i>that</i> are left.",
        "twice.txt": "The cafÃ© and the crÃ¨me.",
        **{f"old{n}.txt": f"The café {n}.".encode("cp1252") for n in range(7)},
    }
    with caplog.at_level(logging.INFO, "lexdb"):
        make().ingest(write(tmp_path / "in", files))
    assert caplog.messages[0] == "Read 12 files: 11 text, 1 markdown. Documents by language: 11 en, 1 de."
    assert re.search(r"mostly not words: \S+figures.txt\. ", caplog.text)
    assert re.search(r"tags of HTML or XML among their words: \S+tags.txt\. ", caplog.text)
    assert re.search(r"garbled letters.*: \S+twice.txt\. ", caplog.text)
    assert re.search(r"read as cp1252, which is a guess: .*old4.txt and 2 more", caplog.text)
    assert len(caplog.messages) == 5


def test_an_error_in_nested_archives_ends_once(make):
    with pytest.raises(lexdb.InputError) as refusal:
        make({"a.zip": zipped({"b.zip": zipped({"c.gz": b"\x1f\x8b broken"})})})
    assert str(refusal.value).count("Nothing was added") == 1
