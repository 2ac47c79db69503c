"""The main paths in a real browser, and every link of every page without one."""

import html
import re

from helpers import Server, jsonl, toy_text
from playwright.sync_api import expect

from lexdb.server.pages import PAGES

MARKUP = "<img src=x onerror=alert(1)>"


def test_from_an_empty_corpus_to_its_results(page, tmp_path):
    records = [
        {"id": f"{MARKUP}{n}", "by": MARKUP, "year": 2000 + n, "text": f"{toy_text(60, n)} A wug {MARKUP} sleeps."}
        for n in range(3)
    ]
    (tmp_path / "texts.jsonl").write_text(jsonl(*records))
    with Server(tmp_path / "field.lexdb", "--create") as server:
        page.goto(f"{server.url}/field/search")
        page.get_by_role("link", name="adding your files").click()
        page.set_input_files("#files", tmp_path / "texts.jsonl")
        expect(page.locator("#documents")).to_have_text("3", timeout=120_000)
        expect(page.get_by_role("link", name=f"{MARKUP}0")).to_be_visible()
        page.get_by_role("button", name="Run all").click()
        expect(page.locator("#methods .badge.done")).to_have_count(5, timeout=400_000)
        assert page.locator("img").count() == 0

        page.keyboard.press("/")
        page.keyboard.type("wug\n")
        expect(page.get_by_role("heading", name="3 hits")).to_be_visible()
        expect(page.locator("td.right").first).to_contain_text(MARKUP)
        assert len({round(hit.bounding_box()["x"]) for hit in page.locator("td.hit").all()}) == 1
        page.locator("td.hit a").first.click()
        expect(page.locator(".more")).to_contain_text(f"by {MARKUP}")
        assert page.locator("img").count() == 0

        page.goto(f"{server.url}/field/word?w=binds")
        expect(page.get_by_role("heading", name="By year")).to_be_visible()
        count = page.locator(".sketch .number a").first
        lines = count.inner_text()
        count.click()
        expect(page.get_by_role("heading", name=f"{lines} hits")).to_be_visible()

        page.get_by_role("link", name="Classes").click()
        page.get_by_label("Find a word in the tree").fill("enzyme")
        page.keyboard.press("Enter")
        page.locator(".tree .found text").click()
        expect(page.get_by_role("heading", name="enzyme")).to_be_visible()

        page.get_by_role("link", name="SQL").click()
        page.get_by_label("SQL query").fill("SELECT meta->>'by' AS who, '=1+1' AS cell FROM documents LIMIT 1")
        page.keyboard.press("Control+Enter")
        expect(page.get_by_role("cell", name=MARKUP)).to_be_visible()
        with page.expect_download() as download:
            page.get_by_role("link", name="CSV").click()
        assert download.value.path().read_text("utf-8-sig") == f"who,cell\n{MARKUP},'=1+1\n"


def test_right_to_left_lines_and_a_narrow_screen(page, make):
    corpus = make("אחת שתיים שלוש")
    corpus.close()
    page.set_viewport_size({"width": 360, "height": 700})
    with Server(corpus.path) as server:
        page.goto(f"{server.url}/test/search?q=שתיים")
        expect(page.locator("td.right")).to_have_text("אחת")
        for name in PAGES:
            page.goto(f"{server.url}/test/{name}")
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, name


def test_every_kind_of_link_leads_somewhere(server):
    waiting = [f"/toy/{name}" for name in PAGES] + [
        "/toy/search?q=cell+*&group_by=word@L1",
        "/toy/search?q=[]&group_by=pos",
    ]
    kinds = set()
    while waiting:
        address = waiting.pop()
        if (kind := re.sub(r"(?<!download)(?<!kind)=[^&]*", "", address)) not in kinds and len(
            re.findall("&", kind)
        ) < 4:
            kinds.add(kind)
            response = server.http.get(address)
            assert response.status_code == 200, (address, response.text[-600:], server.log[-8:])
            assert 'class="problem" role' not in response.text, address
            assert "Nothing matches" not in response.text, address
            waiting += [html.unescape(link) for link in re.findall(r'href="\.\.(/toy/[^"#]*)', response.text)]
    assert len(kinds) > 60
