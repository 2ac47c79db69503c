"""What holds of every page: its links, its counts, its roles, and that anyone can use it."""

import re
from urllib.parse import parse_qsl, urlsplit

import lxml.html
import pytest
from axe_playwright_python.sync_playwright import Axe
from helpers import Server, jsonl, run
from playwright.sync_api import expect

import lexdb
from lexdb.server.pages import PAGES

FILLED = [
    "search?q=cell&sort=L1,R1&coding=use&sample=30&annotate=pos",
    "search?q=cell+*&group_by=word@L1&group_by=year&sample=30",
    "search?q=[]&group_by=pos",
    "search?q=cell&dispersion=on&where=year=2001",
    "collocates?q=cell&attribute=pos&stop_words=on&left=2",
    "keywords?q=cuff&attribute=lemma",
    "keywords?where=year=2000&ignore_case=on",
    "lists?q=*e&ignore_case=on&pos=noun",
    "lists?kind=ngrams&attribute=pos&n=2",
    "word?w=binds",
    "word?w=cell&other=gene",
    "trends?q=cell&q=gene",
    "trends?q=cell&by=id",
    "context?q=cell&start=3&stop=4",
    "classes?class=1",
    "sql?q=FROM+documents",
]
ADDRESSES = [*PAGES, *FILLED]
SAME_FOR_ANY_PAGE = {"words_only", "ignore_case", "format", "offset", "order", "where"}


@pytest.fixture(scope="module")
def studied(server):
    """The module's server, with a little of each kind of a user's own work."""
    with lexdb.connect(server.url) as corpus:
        lines = corpus.matches("cell").slice(0, 6).to_pylist()
        corpus.code("use", lines=[line | {"category": "ab"[n % 2]} for n, line in enumerate(lines)])
        corpus.saved("cells", query="cell", option={"sample": 5, "sentences": True})
        corpus.subcorpus("early", where="year<2002")
    return server


def kind_of(address):
    parts = urlsplit(address)
    names = {(name, value) if name in ("download", "kind") else name for name, value in parse_qsl(parts.query)}
    return parts.path, frozenset(names - SAME_FOR_ANY_PAGE)


def crawl(server):
    """Yield one address of each kind that links lead to, with its page."""
    waiting = [f"/toy/{address}" for address in ADDRESSES]
    given = set(waiting)
    kinds = set()
    for address in waiting:
        kind = kind_of(address)
        if address not in given and (kind in kinds or len(kind[1]) > 3):
            continue
        kinds.add(kind)
        response = server.http.get(address)
        assert response.status_code == 200, (address, response.text[-600:], server.log[-8:])
        if "html" in response.headers["content-type"]:
            page = lxml.html.fromstring(response.text)
            links = [href[2:].partition("#")[0] for href in page.xpath("//a/@href") if href.startswith("../toy/")]
            waiting += [href for href in links if href not in given]
            yield address, page


def test_every_kind_of_link_leads_somewhere_and_every_kind_of_count_to_as_many_lines(studied):
    counts = {}
    for address, page in crawl(studied):
        assert not page.xpath("//pre[@class='problem']"), address
        assert "Nothing matches" not in page.text_content(), address
        assert not re.search(r"\bcredit\b", page.get_element_by_id("content").text_content()) or "/sql" in address
        for count in page.xpath("//a[@class='count']"):
            counts.setdefault((urlsplit(address).path, kind_of(count.get("href"))), {})[count.get("href")] = count.text
    assert len(counts) > 30
    for of_kind in counts.values():
        for href, text in list(of_kind.items())[:: 1 + len(of_kind) // 3]:
            heading = lxml.html.fromstring(studied.http.get(href[2:]).text).findtext(".//h2")
            assert heading.split()[0] == text.split()[0], href


@pytest.mark.parametrize(
    "address, columns",
    [
        ("?download=documents", "name language tokens meta start"),
        ("?download=runs", "method started seconds stale"),
        (
            "search?q=cell&show=year&sort=left&download=concordance",
            "start stop document year left_context hit right_context",
        ),
        ("search?w=binds&relation=object&partner=cell&download=concordance", "start stop document left_context hit"),
        ("search?q=cell&near=the&sample=0&context=s&group_by=year&download=concordance", "year frequency"),
        ("lists?kind=keywords&where=year=2000&reference_where=year=2001&download=keywords", "word frequency"),
        ("lists?kind=ngrams&n=2&download=ngrams", "ngram frequency"),
        ("word?w=cell&by=year&download=by_field", "year frequency per_million"),
        ("word?w=cell&download=dispersion", "per_cent frequency offset"),
        ("word?w=cell&download=tags", "evidence item"),
        ("terms?filter=e&download=terms", "word frequency score"),
        ("compounds?download=compounds", "compound frequency structure"),
        ("classes?download=tree", "node left_node"),
        ("context?start=5&stop=6&width=3&download=text", "text"),
    ],
)
def test_the_addresses_of_the_first_release_give_what_they_gave(server, address, columns):
    answer = server.http.get(f"/toy/{address}&format=json").json()
    assert answer["columns"][: len(columns.split())] == columns.split()
    assert answer["rows"]
    assert server.http.get(f"/toy/{address.partition('download')[0]}").status_code == 200


def test_a_table_is_sorted_whole_and_by_what_its_values_mean(make):
    dates = ["14/03/2020", "2/11/2019", None, "25/01/2021"]
    records = [{"id": name, "date": date, "text": name} for name, date in zip(["f", "É", "D", "e"], dates, strict=True)]
    corpus = make({"a.jsonl": jsonl(*records)})
    corpus.close()
    with Server(corpus.path, "--max-rows", 3) as server:
        for order, expected in ("document", "DeÉf"), ("date", "ÉfeD"), ("-date", "efÉD"):
            page = lxml.html.fromstring(server.http.get("/test/", params={"order": f"texts:{order}"}).text)
            assert "".join(page.xpath("//input[@name='names']/@value")) == expected


def test_going_on_in_the_glossary_shows_each_term_once_however_decisions_rank_the_rest(serve, tmp_path):
    server = serve()
    with lexdb.connect(server.url) as corpus:
        proposed = corpus.glossary(status="proposed")["word"].to_pylist()
        seen, following = [], ["../toy/terms"]
        while following:
            page = lxml.html.fromstring(server.http.get(following[0][2:]).text)
            words = page.xpath("//tr/@data-word")
            seen += words
            corpus.glossary(reject=words[:1], accept=words[1:][-1:])
            following = page.xpath("//a[@rel='next']/@href")
    assert len(proposed) > 25
    assert sorted(seen) == sorted(proposed)


def test_the_tree_of_words_has_real_numbers_and_not_their_shapes(make):
    corpus = make("It cost 1,250,000 dollars. We paid 1,250,000 pounds. They lost 3,000,500 marks. " * 20)
    corpus.classes()
    corpus.close()
    with Server(corpus.path) as server:
        tree = lxml.html.fromstring(server.http.get("/test/classes").text).find_class("tree")[0].text_content()
    assert "1,250,000" in tree
    assert "0,0,0" not in tree


def test_only_an_admin_is_offered_changes_and_a_guest_sees_no_saved_query(serve, tmp_path):
    server = serve("--public")
    with lexdb.connect(
        server.url, token=run("token", "add", server.path, "a", "--role", "admin").stdout.strip()
    ) as own:
        own.code("use", lines=[{"start": 1, "stop": 2, "category": "a"}])
        own.saved("secret plan", query="cell")
    reader = {"Authorization": f"Bearer {run('token', 'add', server.path, 'r').stdout.strip()}"}
    for address in ADDRESSES:
        for headers in reader, {}:
            response = server.http.get(f"/toy/{address}", headers=headers)
            assert response.status_code == (401 if address.startswith("sql") and not headers else 200), address
            assert not re.search("data-(operation|job-of|coding|decide|remember)", response.text), address
            assert ("secret plan" in response.text) == (address == "search" and headers is reader), address
    assert server.post("saved").status_code == 401
    changes = {"code": {"name": "use", "delete": True}, "correct": {"at": 0, "pos": "NN"}, "saved": {"query": "a"}}
    assert [server.post(name, reader, **given).status_code for name, given in changes.items()] == [403] * 3
    assert server.http.post("/api?name=new").status_code == 403


def test_a_folder_takes_only_plain_new_names_and_no_tokens(tmp_path):
    assert "name their files" in run("serve", tmp_path, "--public").stderr
    with Server(tmp_path) as server:
        names = ["Études 2", "études 2", "../out", "a/b", "api", "con", "", ".x"]
        statuses = [server.http.post("/api", params={"name": name}).status_code for name in names]
        assert statuses == [201] + [400] * 7
        assert server.http.get("/other/").status_code == 404
        assert server.http.get("/Études 2/").status_code == 200
        assert run("ingest", tmp_path / "Études 2.lexdb", "-", input="A wug.").returncode == 0
        assert "1 hit" in server.http.get("/Études 2/search?q=wug").text
    assert [path.name for path in tmp_path.glob("*.lexdb")] == ["Études 2.lexdb"]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_no_serious_fault(page, studied, scheme):
    page.emulate_media(color_scheme=scheme)

    def faults():
        violations = Axe().run(page).response["violations"]
        return [(own["id"], own["nodes"][0]["html"]) for own in violations if own["impact"] in ("serious", "critical")]

    found = {}
    for address in ADDRESSES if scheme == "light" else FILLED[::3]:
        page.goto(f"{studied.url}/toy/{address}")
        found[address] = faults()
    page.get_by_role("link", name="Choose texts", exact=True).click()
    expect(page.get_by_role("dialog")).to_be_visible()
    found["the dialog"] = faults()
    assert {address: own for address, own in found.items() if own} == {}


def test_every_page_fits_a_narrow_window(page, studied):
    page.set_viewport_size({"width": 360, "height": 700})
    for address in ADDRESSES:
        page.goto(f"{studied.url}/toy/{address}")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address


def test_text_that_runs_from_right_to_left(page, make):
    corpus = make("אחת שתיים שלוש ארבע")
    corpus.close()

    def leftwards(selector):
        words = page.locator(selector).all()
        return [word.text_content() for word in sorted(words, key=lambda word: -word.bounding_box()["x"])]

    with Server(corpus.path) as server:
        for address, selector in (
            ("search?q=שתיים", ".line [data-at]"),
            ("context?start=0", ".prose [data-at]"),
            ("sentence?at=1", ".arcs .word"),
        ):
            page.goto(f"{server.url}/test/{address}")
            assert leftwards(selector) == ["אחת", "שתיים", "שלוש", "ארבע"], address


def test_a_page_says_once_what_some_documents_lack_and_names_no_option(serve):
    server = serve()
    server.post("ingest", texts=["Yet another cell."])
    page = lxml.html.fromstring(server.http.get('/toy/search?q=[lemma="cell" %26 pos="NN"]').text)
    [note] = [said.text_content() for said in page.find_class("said")]
    assert re.fullmatch(
        r"There is no lemma or tag in 1 of 13 documents, .* Run the analysis, on the Corpus tab\.", note
    )
