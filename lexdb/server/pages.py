"""The workbench's routes."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import parse_qs, quote

from fastapi import APIRouter, Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from lexdb.base import notes
from lexdb.server import tokens
from lexdb.server.access import COOKIE, COOKIE_SEPARATOR, MOST_COOKIE_TOKENS, Refusal, cookie_tokens
from lexdb.server.addresses import root_of
from lexdb.server.api import read_body
from lexdb.server.responses import checked_format, download_headers, rows_response
from lexdb.server.running_queries import Deadline
from lexdb.server.service import Service
from lexdb.server.workbench import (
    choice_page,
    codes_page,
    corpus_pages,
    count_pages,
    glossary_page,
    reading_pages,
    result_pages,
    search_page,
    templating,
    trend_page,
    word_page,
)
from lexdb.server.workbench.view import Download, Redirection, View

# Without a path, the browser keeps the cookie to the folder of /sign-in, wherever a proxy has put that.
_COOKIE_PATH = ""


class Page(NamedTuple):
    """One page of a corpus."""

    title: str
    make: Callable[[View], dict[str, Any]]  # which gives the template of its name what it shows
    under: str | None = None  # the tab that it belongs to, unless it is one itself
    first_options: tuple[str, ...] = ()  # those that its tab turns on
    carried: tuple[str, ...] = ()  # the parameters of a concordance that its tab takes along


# By their paths, in the order of the tabs.
PAGES = {
    "": Page("Corpus", corpus_pages.corpus),
    "search": Page("Search", search_page.search),
    "codes": Page("Coded lines", codes_page.codes),
    "collocates": Page("Collocates", count_pages.collocates, first_options=("words_only",), carried=("q", "syntax")),
    "keywords": Page("Keywords", count_pages.keywords, first_options=("words_only", "ignore_case")),
    "lists": Page("Word lists", count_pages.lists, first_options=("words_only",)),
    "word": Page("Word sketch", word_page.word),
    "trends": Page("Trends", trend_page.trends, first_options=("words_only", "ignore_case")),
    "terms": Page("Glossary", glossary_page.terms),
    "more": Page("More", result_pages.more),
    "classes": Page("Word classes", result_pages.classes, under="more"),
    "compounds": Page("Compounds", result_pages.compounds, under="more"),
    "attachments": Page("Attachments", result_pages.attachments, under="more"),
    "corrections": Page("Your corrections", reading_pages.corrections, under="more"),
    "legend": Page("What the tags mean", reading_pages.legend, under="more"),
    "sql": Page("SQL", corpus_pages.sql, under="more"),
    "context": Page("Document", reading_pages.document, under="search"),
    "sentence": Page("Sentence", reading_pages.sentence, under="search"),
    "texts": Page("Choose texts", choice_page.texts, under=""),
}


def _render(request: Request, template: str, status: int = 200, /, **values: Any) -> Response:
    html = templating.render(f"{template}.html", root=root_of(request.scope), pages=PAGES, **values)
    return HTMLResponse(html, status, {"Cache-Control": "no-store"})


def error_page(request: Request, status: int, message: str, back: str | None = None) -> Response:
    """Return a page that shows an error. `back` is where signing in leads; by default, to the page asked for."""
    query = f"?{request.url.query}" if request.url.query else ""
    back = back or quote(request.scope["path"]) + query
    values = {"message": message, "back": back, "parameters": request.query_params}
    return _render(request, "error", status, status_code=status, **values)


async def _sign_in(request: Request, service: Service) -> Response:
    """Add the token of a form to the browser's cookie, and lead back to where the form was."""
    body = await read_body(request, service)
    form = parse_qs(body.decode("utf-8", "replace"))
    token = form.get("token", [""])[0].strip()
    back = form.get("back", ["/"])[0]
    if not any(tokens.role_of(served.path, token) for served in service.corpora.values()):
        return error_page(request, 401, "That token is not known here. Check it, or ask for a new one.", back)
    is_on_this_site = re.match(r"/[\w%]", back)
    response = RedirectResponse(back if is_on_this_site else "/", 303)
    held = [token, *filter(None, cookie_tokens(request))]
    cookie = COOKIE_SEPARATOR.join(held[:MOST_COOKIE_TOKENS])
    is_https = request.headers.get("origin", "").startswith("https:")
    response.set_cookie(COOKIE, cookie, path=_COOKIE_PATH, httponly=True, samesite="lax", secure=is_https)
    return response


def _download(view: View, download: Download, messages: list[str]) -> Response:
    name = f"{view.served.name}-{download.name}"
    if isinstance(download.content, str):
        return Response(download.content, headers=download_headers(f"{name}.svg", messages), media_type="image/svg+xml")
    format_name = checked_format(view.get("format", "csv"))
    return rows_response(download.content, format_name, name, view.service.limits, notes=messages, spreadsheet=True)


def _make_page(view: View) -> Response:
    """Return a page, or else the one of its tables that was asked for as a download."""
    make = PAGES[view.page].make
    try:
        with notes.gathered() as messages:
            values = make(view)
    except Download as download:
        return _download(view, download, messages)
    except Redirection as redirection:
        return RedirectResponse(f"/{redirection.path}", 303)
    if view.downloading:
        raise Refusal(404, "not_found", f"This page has no table {view.downloading!r} to download.")
    return _render(view.request, make.__name__, view=view, notes=messages, **values)


def router(service: Service) -> APIRouter:
    """Return the workbench's routes."""
    routes = APIRouter()

    @routes.get("/")
    def home(request: Request) -> Response:
        names = service.visible(request)
        if service.folder is None and not names:
            raise Refusal(401, "unauthorized", "Sign in with the token that you were given.")
        if service.folder is None and len(names) == 1:
            return RedirectResponse(f"/{quote(names[0], safe='')}/")
        return _render(request, "home", names=names, folder=service.folder)

    @routes.post("/sign-in")
    async def sign_in(request: Request) -> Response:
        return await _sign_in(request, service)

    @routes.post("/sign-out")
    def sign_out() -> Response:
        response = RedirectResponse("/", 303)
        response.delete_cookie(COOKIE, _COOKIE_PATH)
        return response

    @routes.get("/{corpus}/")
    @routes.get("/{corpus}/{page}")
    async def page(request: Request, corpus: str, page: str = "") -> Response:
        served, role = service.enter(request, corpus)
        if page not in PAGES:
            raise Refusal(404, "not_found", f"There is no page {page!r}.")
        if page == "lists" and request.query_params.get("kind") == "keywords":  # their address in lexdb 0.1
            page = "keywords"

        def work() -> Response:
            return _make_page(View(request, service, served, role, page))

        needs_all_rows = any(name in request.query_params for name in ("download", "order", "offset"))
        rows = service.limits.rows_to_fetch(is_download=needs_all_rows)
        return await service.queries.run(request, Deadline(service.limits), work, rows)

    return routes
