"""The workbench's routes. A page is a function and a template of the same name; its address holds all of its state."""

import re
from typing import Any
from urllib.parse import parse_qs, quote

from fastapi import APIRouter, Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from lexdb.base import notes
from lexdb.server import result_pages, templating, text_pages, tokens
from lexdb.server.access import COOKIE, COOKIE_SEPARATOR, MOST_COOKIE_TOKENS, Refusal, cookie_tokens
from lexdb.server.addresses import root_of
from lexdb.server.api import read_body
from lexdb.server.responses import checked_format, rows_response
from lexdb.server.running_queries import Deadline
from lexdb.server.service import Service
from lexdb.server.view import Download, View

# Without a path, the browser keeps the cookie to the folder of /sign-in, wherever a proxy has put that.
_COOKIE_PATH = ""
# By its path, each page's title in the menu, and its function.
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


_MENU = {path: title for path, (title, _) in PAGES.items() if title}


def _render(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    loaded = templating.environment().get_template(f"{template}.html")
    html = loaded.render(values, root=root_of(request.scope), pages=_MENU)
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


def _make_page(view: View) -> Response:
    """Return a page, or else the one of its tables that was asked for as a download."""
    _, make = PAGES[view.page]
    try:
        with notes.gathered() as messages:
            values = make(view)
    except Download as download:
        format_name = checked_format(view.get("format", "csv"))
        name = f"{view.served.name}-{download.name}"
        limits = view.service.limits
        return rows_response(download.table, format_name, name, limits, notes=messages, spreadsheet=True)
    return _render(view.request, make.__name__, view=view, notes=messages, **values)


def router(service: Service) -> APIRouter:
    """Return the workbench's routes."""
    routes = APIRouter()

    @routes.get("/")
    def home(request: Request) -> Response:
        names = service.visible(request)
        if not names:
            raise Refusal(401, "unauthorized", "Sign in with the token that you were given.")
        if len(names) == 1:
            return RedirectResponse(f"/{quote(names[0], safe='')}/")
        return _render(request, "home", names=names)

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

        def work() -> Response:
            return _make_page(View(request, service, served, role, page))

        rows = service.limits.rows_to_fetch(is_download="download" in request.query_params)
        return await service.queries.run(request, Deadline(service.limits), work, rows)

    return routes
