import itertools
import os
import shutil
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from helpers import jsonl, toy_text
from hypothesis import HealthCheck, settings

import lexdb
from lexdb.base.deferred import Deferred
from lexdb.store import creation
from lexdb.text import languages
from lexdb.text.languages.naming import code_of

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("seeded"), max_examples=3000, derandomize=False)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public corpora."""
    if not os.environ.get("LEXDB_TEST_DATA"):
        pytest.skip("LEXDB_TEST_DATA does not name the folder of public corpora")
    return Path(os.environ["LEXDB_TEST_DATA"])


@pytest.fixture(scope="session")
def blank(tmp_path_factory):
    """An empty corpus, which is quicker to copy than to make."""
    path = tmp_path_factory.mktemp("blank") / "blank.lexdb"
    creation.create(path)
    return path


@pytest.fixture
def make(tmp_path, blank):
    """make(text, ...) or make({"name.ext": content}, **options) gives an open corpus of those files."""
    numbers, opened = itertools.count(), []

    def build(*contents, **options):
        folder = tmp_path / f"corpus{next(numbers)}"
        folder.mkdir()
        corpus = lexdb.open(shutil.copy(blank, folder / "test.lexdb"))
        opened.append(corpus)
        files = (
            contents[0]
            if contents and isinstance(contents[0], dict)
            else {f"{n}.txt": c for n, c in enumerate(contents)}
        )
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        if files:
            corpus.ingest([folder / name for name in files], **options)
        return corpus

    yield build
    for corpus in opened:
        corpus.close()


@pytest.fixture(scope="session")
def analyzed(tmp_path_factory):
    """A small English corpus with metadata, after every method. Tests must not change it."""
    folder = tmp_path_factory.mktemp("analyzed")
    extra = (
        " The heart failure rate increased in patients with kidney disease. They measured blood pressure with a cuff."
    )
    records = ({"id": f"d{n}", "year": 2000 + n % 3, "text": toy_text(40, n) + extra} for n in range(12))
    (folder / "toy.jsonl").write_text(jsonl(*records))
    with lexdb.open(folder / "toy.lexdb") as corpus:
        corpus.ingest(folder / "toy.jsonl")
        corpus.analyze()
        yield corpus


@pytest.fixture(scope="module")
def make_once(tmp_path_factory, blank):
    """make_once("name.ext", content, **options) gives a corpus that lasts for the module. Tests must not change it."""
    with ExitStack() as opened:

        def build(name, content, **options):
            folder = tmp_path_factory.mktemp("once")
            (folder / name).write_text(content, encoding="utf-8")
            corpus = opened.enter_context(lexdb.open(shutil.copy(blank, folder / "test.lexdb")))
            corpus.ingest(folder / name, **options)
            return corpus

        yield build


@pytest.fixture
def own_languages(tmp_path, monkeypatch):
    """An empty folder for the user's own languages."""

    def forget():
        for cached in languages._own_table, languages._table, languages._codes_by_name, languages.language, code_of:
            cached.cache_clear()

    folder = tmp_path / "languages"
    folder.mkdir()
    monkeypatch.setenv(languages.FOLDER_VARIABLE, str(folder))
    forget()
    yield folder
    forget()


@pytest.fixture(params=["stand-ins", "compiled"])
def either_way(request, monkeypatch):
    """Runs a test with the stand-ins of all the deferred kernels, and again with the kernels themselves."""

    def call(kernel, *values, **named):
        with np.errstate(over="ignore"):
            return (kernel.compiled if request.param == "compiled" else kernel.stand_in)(*values, **named)

    monkeypatch.setattr(Deferred, "__call__", call)
