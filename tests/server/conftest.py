import contextlib
import shutil

import pytest
from helpers import Server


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
