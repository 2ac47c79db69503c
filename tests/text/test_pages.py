import gzip
import json
import re
from collections import Counter

import pyarrow as pa
import pytest
from samples import response, warc_record

import lexdb

ARTICLE = "<h1>Floods</h1><p>The river rose early.</p><ul><li>Sheep</li></ul>"
SHOWN = ["Floods", "The river rose early.", "Sheep"]
MENU = "<ul>" + "".join(f'<li><a href="/{n}">Page {n}</a></li>' for n in range(12)) + "</ul>"


@pytest.mark.parametrize(
    "body",
    [
        f'<p style="color:red; DISPLAY : none">No</p>{ARTICLE}<p hidden>No</p><dialog>No</dialog>',
        f'<header><a href="/">Home</a></header>{ARTICLE}<footer>Imprint</footer>',
        f'<div class="cookie-notice">We keep cookies.</div><div id="sidebar">Weather</div>{ARTICLE}',
        f"<nav>Home</nav><main>{ARTICLE}</main><div>Most read</div>",
        f'<article>{ARTICLE}<div class="share-buttons">Share</div></article><div id="comments">First!</div>',
        f'<div><a href="a">Home</a> | <a href="b">News</a> | <a href="c">Shop</a></div>{ARTICLE}',
        f'<nav>Home</nav><article>{ARTICLE}</article><section id="comments"><h3>Comments</h3><p>Great.</p></section>',
        f'<nav>Home</nav>{ARTICLE}<aside>Subscribe.</aside><div class="copyright">Acme</div>',
        f'<main><article>{ARTICLE}</article><section><h3>Related</h3><a href="a">More floods</a></section></main>',
        f'<div aria-label="Cookie consent">We keep cookies.</div><div id="header">Acme</div>{ARTICLE}',
        f'<div class="sidebar"><main>{ARTICLE}</main></div><aside>Most read</aside>',
    ],
)
def test_furniture_is_left_out(lines, body):
    assert lines("a.html", f"<html><body>{body}</body></html>") == SHOWN


def test_a_page_that_is_all_content_loses_nothing(lines, caplog):
    body = """<form><header><h1>Floods</h1></header><div>Short.</div><div>Short.</div>
        <section id="cookies"><h2>Cookies</h2>
        <p>See <button>this</button> <a href="x">one</a>.</p></section><h2>Links</h2>
        <ul><li><a href="a">One</a><li><a href="b">Two</a><li><a href="c">Three</a></ul>
        <ul class="menu"><li class="cookie">Soup</ul><table><tr class="footer"><th>Year<td>1999</table>
        <aside>A note.</aside>
        <article><p>First.</p><footer>By me.</footer></article><p class="comment">Last<br>line.<br><br>Again.</p>
        <pre>Two\nlines.\n\nMore.</pre></form></body></html><p>After.</p>"""
    assert "|".join(lines("a.html", f"<html><body>{body}")) == (
        "Floods|Short.|Short.|Cookies|See this one.|Links|One|Two|Three|Soup|Year|1999|A note.|"
        "First.|By me.|Last line.|Again.|Two lines.|More.|After."
    )
    assert not caplog.messages


def test_the_article_of_a_site_keeps_what_lies_inside_it(lines, caplog):
    first, last = (
        f"The {which} paragraph tells at some length how the river rose. " * 4 for which in ("first", "last")
    )
    article = f"<p>{first}</p><h2>Why</h2><table><tr><td>Rain</td></tr></table><p>No more.</p><p>{last}</p>"
    page = (
        f'<html><body><div>{MENU}</div><div class="entry-content">{article}</div><div>Write to us</div></body></html>'
    )
    assert lines("a.html", page) == [first.strip(), "Why", "Rain", "No more.", last.strip()]
    assert "only the main text is taken: a.html. --html all" in caplog.text
    everything = lines("a.html", page, html="all")
    assert (everything[0], everything[-1], len(everything)) == ("Page 0", "Write to us", 18)


@pytest.mark.parametrize(
    "head, wanted",
    [
        (
            '<title>T</title><meta name="author" content="me"><meta name="date" content="May 2020">',
            ("T", "me", "May 2020"),
        ),
        (
            '<title>Site</title><meta property="og:title" content="T">'
            '<meta property="article:published_time" content="2020-03-14T10:00:00Z">',
            ("T", None, "2020-03-14"),
        ),
        (
            '<script type="application/ld+json">{"@context": "https://schema.org", "@type": "NewsArticle", '
            '"headline": "T", "datePublished": "1993-02-01", '
            '"author": {"@type": "Person", "name": "Ada Byron"}}</script>',
            ("T", "Ada Byron", "1993-02-01"),
        ),
        (
            '<meta name="citation_author" content="A"><meta name="citation_author" content="B">',
            ("Floods", ["A", "B"], None),
        ),
    ],
)
def test_title_author_and_date(read, head, wanted):
    [page] = read("a.html", f"<html><head>{head}</head><body>{ARTICLE}<footer>© 2011</footer></body></html>")
    assert tuple(map(page.meta.get, ("title", "author", "date"))) == wanted


def test_real_pages_give_their_articles(read, data):
    def runs(text):
        found = re.findall(r"\w+", text)
        return Counter(zip(found, found[1:], found[2:], found[3:], strict=False))

    scores = []
    for line in gzip.decompress((data / "gold/pages.jsonl.gz").read_bytes()).splitlines():
        page = json.loads(line)
        ours, theirs = runs(read("a.html", page["html"])[0].body), runs(page["article"])
        scores.append(2 * (ours & theirs).total() / (ours.total() + theirs.total()))
    assert sum(scores) / len(scores) > 0.95


def test_a_web_archive_gives_the_pages_that_were_fetched(read, caplog):
    packed = response(gzip.compress(b"<nav>Home</nav><p>Packed.</p>"), headers="Content-Encoding: gzip")
    russian = response("<p>Река</p>".encode("koi8-r"), headers="Content-Type: text/html; charset=KOI8-R")
    zstd = pa.compress(b"<p>Too.</p>", "zstd", asbytes=True)
    records = [
        warc_record("warcinfo", "software: x", content_type="application/warc-fields"),
        warc_record("request", "GET /a HTTP/1.1\r\n\r\n"),
        warc_record("response", packed),
        warc_record("response", response("<p>Not found.</p>", "404 Not Found"), "http://example.org/b"),
        warc_record("response", response("p{}", headers="Content-Type: text/css"), "http://example.org/c"),
        warc_record("response", russian, "http://example.org/d"),
        warc_record("response", response(zstd, headers="Content-Encoding: zstd"), "http://example.org/z"),
        warc_record("conversion", "One\nTwo", "http://example.org/e", "text/plain"),
    ]
    documents = read("a.warc", b"".join(records))
    assert [(page.name[-1], page.body) for page in documents] == [
        ("a", "Packed."),
        ("d", "Река"),
        ("z", "Too."),
        ("e", "One\nTwo"),
    ]
    assert documents[0].meta == {"url": "http://example.org/a", "crawled": "2020-03-14"}
    assert "are left out: a.warc (2)" in caplog.text
    with pytest.raises(lexdb.InputError, match="cut short"):
        read("a.warc", b"".join(records)[:-7])


def test_a_thread_keeps_its_short_posts(lines):
    posts = [
        "Why does it leak?",
        "The pump was inspected on Monday, and its seal was found to be worn. " * 4,
        "Thanks!",
    ]
    thread = "".join(f'<div class="post"><div class="content">{post}</div></div>' for post in posts)
    assert lines("a.html", f"<html><body><div>{MENU}</div>{thread}</body></html>") == [post.strip() for post in posts]


def test_raised_and_hidden_text(lines, caplog):
    body = '<p>10<sup>3</sup> cells<sup><a href="#n">1</a></sup></p>'
    body += '<p role="tabpanel" hidden>A tab.</p><p hidden>It is not shown.</p>'
    assert lines("a.html", body) == ["10³ cells", "A tab."]
    assert "hidden text is left out" in caplog.text


def test_a_name_of_furniture_takes_no_word_out_of_a_sentence(lines):
    assert lines("a.html", '<nav>Home</nav><p>Call <b class="header">map</b> on it.</p>') == ["Call map on it."]
