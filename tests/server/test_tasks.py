"""A user's tasks, each from start to end in a real browser."""

import io
import os
import re
import struct
import sys
from itertools import pairwise
from xml.etree import ElementTree

import openpyxl
import pytest
from helpers import Server, column, eventually, rows, toy_text
from playwright.sync_api import expect

import lexdb
from lexdb.client.address import live_address

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def study(serve, page):
    """The browser on a corpus that may be changed, and that corpus for checking."""
    server = serve()
    page.goto(f"{server.url}/toy/")
    with lexdb.connect(server.url) as corpus:
        yield corpus


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, anchor):
    """Keys and forms work only once the next page's scripts have loaded."""
    anchor.click()
    page.wait_for_load_state()


def tab(page, name):
    follow(page, link(page.get_by_role("navigation", name="Tasks"), name))


def sees(page, heading):
    expect(page.get_by_role("heading", name=heading, exact=True)).to_be_visible()
    page.wait_for_load_state()


def search(page, query, heading, by="Words"):
    tab(page, "Search")
    page.get_by_label("Search by").select_option(label=by)
    page.get_by_label("Query", exact=True).fill(query)
    page.keyboard.press("Enter")
    sees(page, heading)


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return download.value.path().read_bytes()


def sheet(page, container):
    return list(openpyxl.load_workbook(io.BytesIO(downloaded(page, link(container, "Excel")))).active.values)


def cells(page, table, number):
    return page.locator(f"#table-{table} tbody td:nth-child({number})").all_inner_texts()


def follow_count(page, count):
    """Click a count, and return the lines that it leads to, which must be as many."""
    number = count.inner_text()
    count.click()
    sees(page, f"{number} hit" if number == "1" else f"{number} hits")
    return page.locator("tr.line")


def drop(page, path):
    """Drag a folder from the desktop to the page."""
    box = page.locator("#drop").bounding_box()
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for step in "dragEnter", "dragOver", "drop":
        session.send("Input.dispatchDragEvent", {"type": step, "x": box["x"] + 9, "y": box["y"] + 9, "data": data})


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for a browser is a shell script")
def test_make_a_corpus(page, tmp_path):
    texts = tmp_path / "texts"
    (texts / "inner").mkdir(parents=True)
    for number, name in enumerate(["a.txt", "b.txt", "inner/c.txt", "draft.txt"]):
        (texts / name).write_text(f"{toy_text(60, number)} A wug {MARKUP} sleeps.")
    (texts / "photo.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(40))
    (texts / "broken.jsonl").write_text('{"text": "One."}\n{broken')
    (texts / ".hidden").write_text("Not for the corpus.")
    (tmp_path / "meta.csv").write_text(f"file;year;by\na.txt;2001;{MARKUP}\nb;2002;Ada\nc.txt;2002;Ada\n")
    browser = tmp_path / "browser"
    browser.write_text('#!/bin/sh\necho "$1" > address\n')
    browser.chmod(0o755)

    with Server(None, cwd=tmp_path, env=os.environ | {"BROWSER": str(browser)}) as server:
        eventually(lambda: (tmp_path / "address").exists() and (tmp_path / "address").read_text())
        page.goto((tmp_path / "address").read_text().strip())
        page.get_by_label("Name of the new corpus").fill("my field")
        press(page, "Make it")
        sees(page, "Begin by adding your texts")
        drop(page, texts)
        expect(page.locator("#documents")).to_have_text("4")
        outcomes = dict(zip(cells(page, "files", 1), cells(page, "files", 2), strict=True))
        assert outcomes == {
            "texts/broken.jsonl": "unreadable",
            "texts/photo.png": "passed over",
            **{f"texts/{name}.txt": "read" for name in ("a", "b", "draft", "inner/c")},
        }

        page.get_by_label("Tick texts/draft.txt").check()
        press(page, "Remove the ticked documents")
        expect(page.locator("#documents")).to_have_text("3")
        page.get_by_label("Table", exact=True).set_input_files(tmp_path / "meta.csv")
        press(page, "Attach")
        expect(page.locator("#table-texts")).to_contain_text(MARKUP)

        page.wait_for_load_state()
        press(page, "Run the analysis")
        expect(page.locator("#stage")).to_have_text(re.compile(r"Step \d of 5: [a-z ]+"))
        expect(page.locator("#analysis .badge.done")).to_have_count(5, timeout=600_000)
        assert b"\twug\twug\tNOUN\t" in downloaded(page, link(page, "CoNLL-U"))
        (tmp_path / "copy.lexdb").write_bytes(downloaded(page, link(page, "Download a backup")))

        link(page, "lexdb").click()
        link(page, "copy").click()
        search(page, "wug", "3 hits")
        expect(page.locator("td.right").first).to_contain_text(MARKUP)
        page.locator("td.hit a").first.click()
        expect(page.locator(".more")).to_contain_text(f"by {MARKUP}")
        assert page.locator("img").count() == 0
        assert server.http.get("/api").json() == {"corpora": ["copy", "my field"]}


def test_choose_texts(page, study):
    study.metadata(set={"kind": 'R&D | "x"'}, where="id~d[0-5]")
    search(page, "cuff", "12 hits")
    follow(page, link(page, "Choose texts"))
    year = page.get_by_role("group", name="year")
    year.get_by_label("From").fill("2001")
    expect(page.locator("#chosen-size")).to_contain_text("8 documents")
    page.get_by_role("checkbox", name='R&D | "x" 4').check()
    expect(page.locator("#chosen-size")).to_contain_text("4 documents")
    expect(year.get_by_role("checkbox", name="2001 2")).to_be_visible()
    press(page, "Use these texts")
    sees(page, "4 hits")

    tab(page, "Word lists")
    expect(page.get_by_label("Chosen texts")).to_contain_text("4 documents")
    follow(page, link(page, "Choose texts"))
    expect(year.get_by_label("From")).to_have_value("2001")
    expect(page.get_by_role("checkbox", name="R&D")).to_be_checked()
    page.get_by_label("Save this choice as a subcorpus").fill("late research")
    press(page, "Save")
    expect(page.get_by_label("Chosen texts")).to_contain_text("subcorpus late research")
    assert study.documents(subcorpus="late research")["document"].to_pylist() == ["d1", "d2", "d4", "d5"]
    page.get_by_label("Drop the subcorpus").click()
    expect(page.get_by_label("Chosen texts")).to_contain_text("All texts: 12 documents")


def test_read_a_concordance(page, study):
    search(page, "patient", "12 hits", by="Lemmas")
    search(page, "{measure/V} _{N}", "12 hits", by="Simple syntax")
    follow(page, link(page, "What the tags mean"))
    expect(page.get_by_role("dialog").get_by_role("row", name="NNS noun, plural")).to_be_visible()
    page.keyboard.press("Escape")
    total = study.matches('"gene"').num_rows
    search(page, '[word="gene"]', f"{total} hits", by="CQL")
    assert len({round(hit.bounding_box()["x"]) for hit in page.locator("td.hit").all()}) == 1

    page.get_by_label("Sort by").select_option(label="word 1 left")
    page.get_by_label("then by").select_option(label="word 2 right")
    page.get_by_label("Sample").fill("20")
    press(page, "Apply")
    sees(page, "20 hits")
    first, second = (page.locator(f".sorted.level-{level}").all_inner_texts() for level in (1, 2))
    keys = [(one.lower(), other.lower()) for one, other in zip(first, second, strict=True)]
    assert (len(keys), keys) == (20, sorted(keys))
    drawn = sheet(page, page)
    follow(page, link(page, "Draw again"))
    expect(page.get_by_text("draw 2")).to_be_visible()
    assert sheet(page, page) != drawn
    page.go_back()
    assert sheet(page, page) == drawn

    search(page, "gene", f"{total} hits")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("t")
    expect(page.get_by_role("dialog").locator(".arcs .word.focus, .arcs .focus .word")).to_have_text("gene")
    expect(page.get_by_role("dialog").locator(".arcs")).to_contain_text("nsubj")
    page.keyboard.press("Escape")
    page.keyboard.press("d")
    sees(page, "d0")
    in_first = study.matches("gene", where="id=d0").num_rows
    assert page.locator(".prose mark").all_inner_texts() == ["gene"] * in_first
    page.keyboard.press("j")
    expect(page.locator(".prose mark").nth(1)).to_be_focused()

    follow(page, link(page, "Back to the concordance"))
    follow(page, link(page, "Where they fall"))
    sees(page, "12 documents")
    assert page.locator(".strip path").first.get_attribute("d").count("M") == in_first
    assert follow_count(page, page.locator("a.count").first).count() == in_first


def test_code_lines(page, study, analyzed, tmp_path):
    search(page, "cuff", "12 hits")
    page.get_by_text("Save this query").click()
    page.get_by_label("Name of the query").fill("cuffs")
    press(page, "Save")
    expect(page.get_by_text("saved as cuffs")).to_be_visible()
    page.get_by_text("Code these lines").click()
    page.get_by_label("Name of a new coding").fill("use")
    page.get_by_label("Its categories").fill('tool, "real"\nfigure')
    press(page, "Start coding")
    expect(page.locator("tr.current")).to_be_visible()
    for key in "1", "2", "2", "1", "ArrowUp", "0", "d":
        page.keyboard.press(key)
    sees(page, "d4")
    page.go_back()
    expect(page.locator("tr.current .source")).to_have_text("d4")
    page.keyboard.press("1")
    link(page, "Counts and categories").click()  # before it has all been saved
    sees(page, "4 coded lines")
    coded = "SELECT category, d.name FROM coded_lines c JOIN documents d USING (doc_id) ORDER BY d.name"
    expected = [('tool, "real"', "d0"), ("figure", "d1"), ("figure", "d2"), ('tool, "real"', "d4")]
    assert rows(study.sql(coded)) == expected
    counts = [("year", 'tool, "real"', "figure", "all"), ("2000", 1, 0, 1), ("2001", 1, 1, 2), ("2002", 0, 1, 1)]
    assert sheet(page, page.locator(".card", has_text="By year")) == counts
    assert follow_count(page, page.locator("#table-categories a.count").first).count() == 2

    tab(page, "Corpus")
    page.get_by_label("Tick all on this page").check()
    press(page, "Remove the ticked documents")
    expect(page.locator("#documents")).to_have_text("0")
    page.wait_for_load_state()
    page.set_input_files("#files", analyzed.path.with_suffix(".jsonl"))
    expect(page.locator("#documents")).to_have_text("12")
    assert rows(study.sql(coded)) == expected

    tab(page, "Search")
    expect(page.locator("#recent")).to_contain_text("cuff")
    follow(page, link(page, "cuffs"))
    sees(page, "12 hits")
    assert column(study, "SELECT query FROM saved_queries WHERE name = 'cuffs'") == ["cuff"]


def test_collocates_and_keywords(page, study):
    search(page, "blocks", f"{study.matches('blocks').num_rows} hits")
    follow(page, link(page, "its collocates"))
    page.get_by_label("Words before").fill("0")
    page.get_by_label("Words after").fill("3")
    page.get_by_label("Count").first.select_option("lemma")
    page.get_by_label("Rank by").select_option("t_score")
    page.get_by_label("Part of speech").fill("noun")
    page.get_by_label("Least frequency").fill("2")
    page.get_by_label("Stop list").fill("cell, gene")
    press(page, "Find collocates")
    options = {"left": 0, "right": 3, "attribute": "lemma", "measure": "t_score", "pos": "noun", "min_frequency": 2}
    expected = study.collocates("blocks", stop_list=["cell", "gene"], **options)["lemma"].to_pylist()
    sees(page, f"{len(expected)} collocates")
    assert cells(page, "collocates", 1) == expected
    follow(page, link(page, "lemma"))
    expect(page.locator("th[aria-sort=ascending]")).to_have_text("lemma")
    assert cells(page, "collocates", 1) == sorted(expected)
    lines = follow_count(page, page.locator("#table-collocates a.count").first)
    assert page.locator(".partner").all_inner_texts() == [min(expected)] * lines.count()

    search(page, "cuff", "12 hits")
    follow(page, link(page, "its keywords"))
    assert set(cells(page, "keywords", 1)[:5]) == {"blood", "cuff", "measured", "pressure", "they"}
    assert follow_count(page, page.locator("#table-keywords a.count").first).count() == 12

    study.subcorpus("early", where="year=2000")
    study.subcorpus("late", where="year=2002")
    tab(page, "Keywords")
    page.get_by_label("Typical of").select_option("early")
    page.get_by_label("Against subcorpus").select_option("late")
    press(page, "Find keywords")
    follow(page, link(page, "Swap the two"))
    expect(page.locator("#reference")).to_contain_text("subcorpus early")
    options = {"subcorpus": "late", "reference_subcorpus": "early", "ignore_case": True, "words_only": True}
    assert cells(page, "keywords", 1) == study.keywords(**options)["word"].to_pylist()
    follow_count(page, page.locator("#table-keywords a.count").nth(1))

    tab(page, "Word sketch")
    page.get_by_label("Drop the subcorpus").click()
    page.get_by_label("Word", exact=True).fill("bind")
    page.get_by_label("Compare with").fill("block")
    press(page, "Look up")
    sees(page, "bind and block")
    count = follow_count(page, page.locator(".sketch a.count").first).count()
    follow(page, link(page, "right"))
    expect(page.locator(".sorted.level-1")).to_have_count(count)
    expect(page.locator(".partner")).to_have_count(count)


def test_trends(page, study):
    study.ingest([{"id": f"n{n}", "year": 2003 + n, "text": "A wug sleeps. " * (20 + n)} for n in range(12)])
    tab(page, "Trends")
    page.get_by_label("Along").select_option("year")
    press(page, "Show")
    assert "wug" in cells(page, "rising", 1)
    assert "cell" in cells(page, "falling", 1)
    follow(page, link(page, "wug"))
    page.get_by_label("Query 2").fill('"cell|gene" []')
    press(page, "Plot")
    expect(page.locator(".chart circle")).to_have_count(30)
    labels = page.locator(".chart text[text-anchor=middle]").all()
    boxes = [label.bounding_box() for label in labels]
    assert len(boxes) > 5
    assert all(one["x"] + one["width"] < other["x"] for one, other in pairwise(boxes))

    drawing = ElementTree.fromstring(downloaded(page, link(page, "SVG")))
    assert {"wug", '"cell|gene" []'} <= {text.text for text in drawing.findall("{*}text")}
    assert len([path for path in drawing.findall("{*}path") if path.get("fill-opacity")]) == 2
    picture = downloaded(page, page.get_by_role("button", name="PNG"))
    assert (picture[1:4], struct.unpack(">I", picture[16:20])) == (b"PNG", (2700,))
    assert sheet(page, page)[0] == tuple(study.trends("wug", by="year").column_names)
    page.get_by_label("wug, 2003: 20 hits").click()
    sees(page, "20 hits")


def test_make_a_glossary(page, study):
    tab(page, "Glossary")
    first, second, third = cells(page, "entries", 1)[:3]
    entry = page.locator(".entry:visible")
    expect(entry.get_by_role("heading", level=2)).to_have_text(first)
    expect(entry.locator(".variants")).to_contain_text(first)
    expect(entry.locator("blockquote mark").first).to_have_text(first, ignore_case=True)
    page.keyboard.press("d")
    page.keyboard.type("It is a = b, or <c>.\n")
    for key in "ArrowDown", "r", "a", "u":
        page.keyboard.press(key)
    expect(page.locator("#saving")).to_have_text("Saved")
    decided = dict(rows(study.sql("SELECT word, status FROM glossary")))
    assert (decided[first], decided[second], decided.get(third, "proposed")) == ("accepted", "rejected", "proposed")

    page.get_by_label("A term that is missing").fill("with a cuff")
    press(page, "Add")
    sees(page, "2 entries")
    terms = ElementTree.fromstring(downloaded(page, link(page, "TBX")))
    assert {first, "with a cuff"} <= {term.text for term in terms.iter("term")}
    assert "It is a = b, or <c>." in [text.text for text in terms.iter("descrip")]
    follow_count(page, page.locator("#table-entries a.count").first)


def test_correct_a_tag_and_a_lemma(page, study):
    search(page, "pressure", "12 hits")
    dialog = page.get_by_role("dialog")
    page.locator("td.right").get_by_text("cuff").first.click()
    dialog.get_by_label("Tag", exact=False).first.press_sequentially("JJ")
    with page.expect_navigation():
        press(dialog, "Correct")
    assert rows(study.sql("SELECT word, lemma, pos, upos FROM corrections")) == [("cuff", None, "JJ", "ADJ")]

    page.keyboard.press("ArrowDown")
    page.keyboard.press("t")
    dialog.get_by_role("textbox", name="Lemma").fill("press")
    dialog.get_by_label("Wherever this word").check()
    with page.expect_navigation():
        press(dialog, "Correct")
    search(page, "press", "12 hits", by="Lemmas")

    tab(page, "More")
    follow(page, link(page, "Your corrections"))
    sees(page, "13 tokens")
    follow(page, link(page, "cuff"))
    with page.expect_navigation():
        press(page, "Take the correction back")
    expect(page.locator("#token")).to_contain_text("NN noun")


def test_the_tree_of_words_and_sql(page, study):
    tab(page, "More")
    follow(page, link(page, "Word classes"))
    page.get_by_label("Find a word in the tree").fill("enzyme")
    page.keyboard.press("Enter")
    page.locator(".tree .found text").click()
    sees(page, "enzyme")

    tab(page, "More")
    follow(page, link(page, "SQL"))
    page.get_by_label("SQL query").fill(f"SELECT '{MARKUP}' AS who, '=1+1' AS cell")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("cell", name=MARKUP)).to_be_visible()
    assert downloaded(page, link(page, "CSV")).decode("utf-8-sig") == f"who,cell\n{MARKUP},'=1+1\n"


@pytest.mark.parametrize(
    "leave", [lambda page: tab(page, "Coded lines"), lambda page: page.reload()], ids=["tab", "F5"]
)
def test_lines_that_are_coded_behind_a_long_job_are_saved_after_their_page_has_gone(page, serve, leave):
    server = serve()
    server.post("code", name="use", category=["a"])
    page.goto(f"{server.url}/toy/search?q=cuff&coding=use")
    owner = {"Authorization": f"Bearer {live_address(server.path).token}", "Prefer": "respond-async"}
    endless = "CREATE TABLE t AS SELECT count(*) FROM range(1e15::INT8) WHERE hash(range) = 1"
    job = server.post("sql", owner, query=endless, write=True).json()
    for _ in range(14):  # two more than there are lines
        page.keyboard.press("1")
    expect(page.locator("#saving")).to_contain_text("wait for other work")
    leave(page)
    expect(page.get_by_text("The corpus is being worked on")).to_be_visible()
    server.http.post(f"/api/toy/jobs/{job['id']}/cancel")
    eventually(lambda: server.post("code", name="use").json()["rows"] == [["a", 12, 100]])
