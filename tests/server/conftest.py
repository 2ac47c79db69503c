import contextlib
import shutil

import pytest
from helpers import Server
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
PATIENCE_MS = 120_000  # against a hang, and no measure of speed


@pytest.fixture(scope="session")
def ready(analyzed, tmp_path_factory):
    """The analyzed corpus, closed."""
    path = tmp_path_factory.mktemp("ready") / "toy.lexdb"
    analyzed.backup(path)
    return path


@pytest.fixture
def serve(ready, tmp_path):
    """serve(*options) starts a server on a scratch copy of it, on loopback."""
    path = shutil.copy(ready, tmp_path / "toy.lexdb")
    with contextlib.ExitStack() as stack:
        yield lambda *options: stack.enter_context(Server(path, *options))


@pytest.fixture(scope="module")
def server(ready, tmp_path_factory):
    """One that a module's tests share, and must not change."""
    with Server(shutil.copy(ready, tmp_path_factory.mktemp("served") / "toy.lexdb")) as running:
        yield running


@pytest.fixture
def page():
    """A page of a real browser. Its errors are gathered in `faults`, and fail the test."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        page, faults = playwright.chromium.launch(executable_path=program, args=QUIET).new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
        page.on("dialog", lambda question: question.accept())
        page.faults = faults
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        yield page
        assert faults == []
