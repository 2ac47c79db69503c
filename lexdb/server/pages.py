"""The workbench's routes. A page is a function and a template of the same name; its address holds all of its state."""

import json
import re
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, quote

import jinja2
from fastapi import APIRouter, Request
from markupsafe import Markup, escape
from starlette.responses import HTMLResponse, RedirectResponse, Response

from lexdb.search.composing import group_query, phrase_query
from lexdb.server import result_pages, text_pages, tokens
from lexdb.server.access import COOKIE, Refusal, Role
from lexdb.server.addresses import root_of
from lexdb.server.api import read_body
from lexdb.server.queries import Deadline
from lexdb.server.responses import checked_format, rows_response
from lexdb.server.service import Service
from lexdb.server.view import Download, View

# Without a path, the browser keeps the cookie to the folder of /sign-in, wherever a proxy has put that.
_COOKIE_PATH = ""
PAGES = {
    "": ("Overview", text_pages.overview),
    "search": ("Search", text_pages.search),
    "word": ("Word", text_pages.word),
    "lists": ("Lists", text_pages.lists),
    "classes": ("Classes", result_pages.classes),
    "terms": ("Terms", result_pages.terms),
    "compounds": ("Compounds", result_pages.compounds),
    "attachments": ("Attachments", result_pages.attachments),
    "sql": ("SQL", text_pages.sql),
    "context": ("", text_pages.context),
}


def _cell(value: Any) -> str:
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: ""}[value]
    if isinstance(value, float):
        return f"{value:.2g}" if 0 < abs(value) < 0.01 else f"{value:,.{2 if abs(value) < 100 else 0}f}"
    return (
        f"{value:,}"
        if isinstance(value, int)
        else value
        if isinstance(value, str)
        else json.dumps(value, ensure_ascii=False)
    )


def _message(text: str) -> Markup:
    """What stands between backticks is code."""
    return Markup(re.sub(r"`([^`\n]+)`", r"<code>\1</code>", str(escape(text))))


def _is_right_to_left(text: str) -> bool:
    first = re.search(r"[^\W\d_]", text)
    return bool(first and re.match("[\u0590-\u08ff\ufb1d-\ufefc]", first[0]))


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, auto_reload=False
    )
    environment.filters |= {
        "cell": _cell,
        "message": _message,
        "from_json": json.loads,
        "quote": lambda text: quote(text, safe=""),
    }
    environment.filters["runs"] = lambda rows, key: [
        (name, list(own)) for name, own in groupby(rows, lambda row: row[key])
    ]
    environment.filters["zip_same"] = lambda values: [(value, value) for value in values]
    environment.globals["group_query"] = group_query
    environment.tests["rtl"] = _is_right_to_left
    environment.globals |= {
        "phrase_query": phrase_query,
        "Role": Role,
        "pages": {path: title for path, (title, _) in PAGES.items() if title},
    }
    return environment


def _render(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    page = _templates().get_template(f"{template}.html").render(values, root=root_of(request.scope))
    return HTMLResponse(page, status, {"Cache-Control": "no-store"})


def error_page(request: Request, status: int, message: str, back: str | None = None) -> Response:
    """`back` is where signing in leads; by default, to the page that was asked for."""
    asked = quote(request.scope["path"]) + (f"?{request.url.query}" if request.url.query else "")
    values = {"message": message, "back": back or asked, "parameters": request.query_params}
    return _render(request, "error", status, status_code=status, **values)


def router(service: Service) -> APIRouter:
    routes = APIRouter()

    @routes.get("/")
    def home(request: Request) -> Response:
        if not (names := service.visible(request)):
            raise Refusal(401, "unauthorized", "Sign in with the token that you were given.")
        if len(names) == 1:
            return RedirectResponse(f"/{quote(names[0], safe='')}/")
        return _render(request, "home", names=names)

    @routes.post("/sign-in")
    async def sign_in(request: Request) -> Response:
        form = parse_qs((await read_body(request, service)).decode("utf-8", "replace"))
        token, back = form.get("token", [""])[0].strip(), form.get("back", ["/"])[0]
        if not any(tokens.role_of(served.path, token) for served in service.corpora.values()):
            return error_page(request, 401, "That token is not known here. Check it, or ask for a new one.", back)
        response = RedirectResponse(back if re.match(r"/[\w%]", back) else "/", 303)
        held = [token, *filter(None, request.cookies.get(COOKIE, "").split("."))][:20]
        response.set_cookie(
            COOKIE,
            ".".join(held),
            path=_COOKIE_PATH,
            httponly=True,
            samesite="lax",
            secure=request.headers.get("origin", "").startswith("https:"),
        )
        return response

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
        limits, make = service.limits, PAGES[page][1]

        def work() -> Response:
            view = View(request, service, served, role, page)
            try:
                values = make(view)
            except Download as download:
                format_name = checked_format(view.get("format", "csv"))
                return rows_response(download.table, format_name, f"{corpus}-{download.name}", limits, spreadsheet=True)
            return _render(request, make.__name__, view=view, **values)

        rows = 1 + (limits.max_download_rows if "download" in request.query_params else limits.max_rows)
        return await service.queries.run(request, Deadline(limits), work, rows)

    return routes
