"""The server behind a proxy that puts it under a path prefix."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from helpers import column, run
from playwright.sync_api import expect

import lexdb

PREFIX = "/lab/corpora"


@contextmanager
def proxy(server, strips):
    """Give the address of a proxy that answers under PREFIX alone, and the paths that it was asked for elsewhere."""
    strays = []
    backend = httpx.URL(server.url).copy_with(path="/")

    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            if not self.path.startswith(PREFIX):
                strays.append(self.path)
                return self.send_error(404)
            path = self.path.removeprefix(PREFIX) if strips else self.path
            headers = {key: value for key, value in self.headers.items() if key.lower() != "transfer-encoding"}
            url = backend.copy_with(raw_path=path.encode())
            answer = httpx.request(
                self.command, url, headers=headers, content=self.body(), trust_env=False, timeout=300
            )
            self.send_response(answer.status_code)
            for key, value in answer.headers.multi_items():
                if key != "transfer-encoding":
                    self.send_header(key, value)
            self.end_headers()
            self.wfile.write(answer.content)

        def body(self):
            if "chunked" not in self.headers.get("transfer-encoding", ""):
                return self.rfile.read(int(self.headers.get("content-length", 0)))
            chunks = []
            while size := int(self.rfile.readline(), 16):
                chunks.append(self.rfile.read(size + 2)[:-2])
            self.rfile.readline()
            return b"".join(chunks)

        do_GET = do_POST = forward

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{listener.server_port}{PREFIX}", strays
        listener.shutdown()


@pytest.fixture(params=[True, False], ids=["prefix taken off", "prefix passed on"])
def proxied(request, serve, tmp_path):
    """The proxy's address and an admin's token."""
    token = run("token", "add", tmp_path / "toy.lexdb", "keeper", "--role", "admin").stdout.strip()
    server = serve("--require-tokens", *([] if request.param else ["--root-path", PREFIX]))
    with proxy(server, strips=request.param) as (url, strays):
        yield url, token
    assert strays == []


def test_the_client_the_commands_and_redirections(proxied, tmp_path):
    url, token = proxied
    (tmp_path / "new.txt").write_text("A wug sleeps.")
    for ending in "", "/", "/toy", "/api/toy", "/toy/search?q=cell":
        with lexdb.connect(url + ending, token=token) as remote:
            assert remote.name == "toy"
    with lexdb.connect(url, token=token) as remote:
        remote.ingest(tmp_path / "new.txt")
        assert column(remote, "SELECT count(*) FROM cql('wug')") == [1]
    assert run("info", tmp_path / "toy.lexdb").returncode == 0
    with httpx.Client(headers={"Authorization": f"Bearer {token}"}, follow_redirects=True, trust_env=False) as http:
        for asked, reached in (
            ("/", "/toy/"),
            ("/toy", "/toy/"),
            ("/api/toy/info/?format=csv", "/api/toy/info?format=csv"),
        ):
            response = http.get(url + asked)
            assert (response.status_code, str(response.url)) == (200, url + reached)


def test_the_workbench(proxied, page, tmp_path):
    url, token = proxied
    (tmp_path / "new.txt").write_text("A wug sleeps.")
    page.goto(f"{url}/toy/search?q=cuff")
    page.faults.clear()  # the status 401 of the form
    page.get_by_label("Token").fill(token)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="12 hits")).to_be_visible(timeout=60_000)
    assert [cookie["path"] for cookie in page.context.cookies()] == [PREFIX]
    page.get_by_role("link", name="lexdb").click()
    page.set_input_files("#files", tmp_path / "new.txt")
    expect(page.locator("#documents")).to_have_text("13", timeout=120_000)
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    page.faults[:] = [fault for fault in page.faults if "401" not in str(fault)]
