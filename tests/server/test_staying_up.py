"""No request, job or signal leaves the server unable to answer, or leaves anything behind."""

import json
import random
import shutil
import signal
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest
from helpers import LEXDB, Server, column, eventually, in_background, jsonl, toy_text

import lexdb
from lexdb.server.pages import PAGES

ASYNC = {"Prefer": "respond-async"}
ENDLESS_SQL = {"query": "SELECT count(*) FROM range(1000000000000) WHERE range % 7 = 9"}
ENDLESS_SEARCH = {"query": "cell", "near": ['[] [] "the"'] * 400_000}
# One call of a function, which DuckDB cannot interrupt.
STUBBORN_SQL = {"query": "SELECT levenshtein($1, $2)", "parameters": ["ab" * 500_000, "ba" * 500_000]}


def message(response):
    return response.json()["error"]["message"]


def is_free(server):
    with suppress(httpx.TimeoutException):
        return server.http.get("/api/toy/info", timeout=1).status_code == 200
    return False


@contextmanager
def sent(server, line, body=b""):
    """Send a request, and hang up at the end of the block."""
    address = httpx.URL(server.url)
    with socket.create_connection((address.host, address.port)) as connection:
        connection.sendall(f"{line} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body)
        yield connection


def temporary_files(server):
    return list(Path(f"{server.path}.uploads").glob("*"))


def test_one_deadline_covers_every_part_of_a_request(serve):
    server = serve("--max-seconds", 1, "--max-queries", 1)
    for operation, parameters in (
        ("search", ENDLESS_SEARCH),
        ("search", {"query": "cell", "show": ["year"] * 1_000_000}),
        ("place", {"words": ["cell"] * 500_000}),
        ("sql", ENDLESS_SQL),
    ):
        assert "max_seconds" in message(server.post(operation, **parameters))
        eventually(lambda: is_free(server))
    page = server.http.get("/toy/sql", params={"q": ENDLESS_SQL["query"]})
    assert page.status_code == 413
    assert ENDLESS_SQL["query"] in page.text
    address = httpx.URL(server.url)
    with socket.create_connection((address.host, address.port)) as slow:
        slow.sendall(b"POST /api/toy/search HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n{")
        assert b" 413 " in slow.recv(100)


def test_a_client_that_hangs_up_ends_its_query(serve):
    server = serve("--max-seconds", 100_000, "--max-queries", 1)
    page = httpx.URL("/toy/sql", params={"q": ENDLESS_SQL["query"]})
    for line, body in (
        ("POST /api/toy/sql", json.dumps(ENDLESS_SQL).encode()),
        ("POST /api/toy/search", json.dumps(ENDLESS_SEARCH).encode()),
        (f"GET {page}", b""),
    ):
        with sent(server, line, body):
            eventually(lambda: not is_free(server))
            assert server.http.get("/healthz").status_code == 200
        eventually(lambda: is_free(server), seconds=30)
    assert "Traceback" not in "".join(server.log)


@pytest.mark.parametrize(
    "parameters, refusal",
    [
        ({"query": '"(' + "[" * 99_000 + '"'}, "not a regular expression"),
        ({"query": "cell", "where": ["year~" + "\\pL" * 1_000_000]}, "the limit"),
        ({"query": "cell", "where": ["year>1"] * 100_000}, "the limit"),
        ({"query": "cell", "group_by": [f"word@L{n}" for n in range(1, 9000)]}, "the limit"),
    ],
    ids=["brackets", "classes", "conditions", "keys"],
)
def test_what_could_not_be_interrupted_is_refused(server, parameters, refusal):
    assert refusal in message(server.post("search", **parameters))


def test_health_fails_while_a_query_that_will_not_stop_holds_the_only_place(serve):
    server = serve("--max-seconds", 0.5, "--max-queries", 1)
    assert "max_seconds" in message(server.post("sql", **STUBBORN_SQL))
    eventually(lambda: server.http.get("/healthz").status_code == 503)
    assert "max_queries" in message(server.post("info"))
    server.process.terminate()
    assert server.process.wait(60) == 0
    assert not Path(f"{server.path}.server").exists()


def test_health_fails_when_the_corpus_has_gone(serve):
    server = serve()
    server.path.unlink()
    assert server.http.get("/healthz").status_code == 503
    assert "was deleted" in message(server.post("remove", names="d1"))


@pytest.mark.parametrize("sign", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_the_running_queries(serve, sign):
    server = serve("--max-seconds", 100_000, "--max-queries", 2)
    answers = []
    askers = [
        in_background(lambda: answers.append(server.post("sql", **ENDLESS_SQL))),
        in_background(lambda: answers.append(server.post("search", **ENDLESS_SEARCH))),
    ]
    eventually(lambda: not is_free(server))
    server.process.send_signal(sign)
    server.process.wait(60)
    for asker in askers:
        asker.join()
    assert list(map(message, answers)) == ["The server is stopping."] * 2
    assert "did not stop in time" not in "".join(server.log)
    assert not Path(f"{server.path}.server").exists()


def test_a_failed_download_leaves_nothing(server):
    for headers in {"Range": "bytes=99999999-"}, {"Range": "lines=1-2"}:
        server.http.get("/api/toy/export?file=all.vrt", headers=headers)
    assert server.post("export", file="none.vrt", where="year=1").status_code == 400
    for name in "export?file=all.vrt", "backup?file=all.lexdb":
        with sent(server, f"GET /api/toy/{name}"):
            pass
        with sent(server, f"GET /api/toy/{name}") as connection:
            connection.recv(1)
    eventually(lambda: is_free(server) and not temporary_files(server))


def test_a_download_that_breaks_off_leaves_nothing_with_the_client(server, tmp_path, monkeypatch):
    def broken(_):
        yield b"the first part"
        raise httpx.ReadError("the line broke")

    with lexdb.connect(server.url) as remote:
        monkeypatch.setattr(httpx.Response, "iter_bytes", broken)
        with pytest.raises(lexdb.LexdbError, match="the line broke"):
            remote.export(tmp_path / "all.vrt")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("end", ["cancel", "kill"])
def test_an_analysis_that_is_cut_short_says_which_methods_stayed(make, end):
    corpus = make(*(toy_text(1500, seed) for seed in range(4)))
    corpus.close()
    with Server(corpus.path) as server:
        job = f"/api/test/jobs/{server.post('analyze', ASYNC).json()['id']}"
        eventually(lambda: json.loads(Path(f"{corpus.path}.jobs").read_text())[0]["kept"], seconds=400)
        if end == "cancel":
            server.http.post(f"{job}/cancel")
            eventually(lambda: server.http.get(job).json()["state"] != "running")
        else:
            server.process.kill()
    with Server(corpus.path) as server, lexdb.connect(server.url) as remote:
        stayed = column(remote, "SELECT method FROM runs ORDER BY run_id")
        assert 0 < len(stayed) < 5
        assert f"their results stay: {', '.join(stayed)}." in server.http.get(job).json()["error"]["message"]


def test_a_waiting_job_is_cancelled_at_once_and_a_running_one_hears_of_the_servers_stop(serve):
    server = serve()
    command = [LEXDB, "sql", server.path, "--write", f"CREATE TABLE t AS {ENDLESS_SQL['query']}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as client:
        eventually(lambda: server.http.get("/api/toy/jobs").json()["jobs"])
        waiting = server.post("compact", ASYNC).json()
        assert server.http.post(f"/api/toy/jobs/{waiting['id']}/cancel").json()["state"] == "cancelled"
        server.process.terminate()
        assert "the server's stopping, and what it had begun was undone" in client.stderr.read()


def write_at_random(remote, folder, pick):
    """Run every kind of job, in a random order."""

    def ingest():
        records = (
            {"id": f"new{pick.randrange(4)}", "year": 2001, "text": toy_text(30, pick.random())} for _ in range(3)
        )
        (folder / "new.jsonl").write_text(jsonl(*records))
        remote.ingest(folder / "new.jsonl", meta={"batch": pick.randrange(9)})

    jobs = [
        *[ingest, remote.compact] * 4,
        lambda: remote.remove(column(remote, "SELECT max(name) FROM documents")),
        lambda: remote.subcorpus("part", where="year=2001"),
        lambda: remote.check(repair=True),
        lambda: remote.tag(new=True),
        lambda: remote.disambiguate("cell"),
        lambda: remote.evaluate("bracket", items=[{"compound": "heart failure rate", "gold": "left"}]),
        *(remote.classes, remote.attach, remote.bracket, remote.extract, remote.segment, remote.analyze),
    ]
    pick.shuffle(jobs)
    for job in jobs:
        job()


def test_pages_queries_and_all_jobs_at_once(serve, ready, tmp_path):
    other = shutil.copy(ready, tmp_path / "other.lexdb")
    server = serve(other, "--max-seconds", 300)
    both_counts = "SELECT (SELECT count(*) FROM cql('\"the\"')) = (SELECT frequency FROM vocabulary WHERE word = 'the')"
    addresses = [
        *(f"/toy/{page}" for page in PAGES),
        *("/toy/search?q=cell&sort=left", "/toy/word?w=cell", "/toy/context?start=5", "/toy/lists?kind=ngrams"),
        *("/api/toy/keywords?reference=other", "/api/other/keywords?reference=toy", "/api/toy/collocates?query=cell"),
        *("/api/toy/export?file=a.vrt", "/api/toy/backup?file=a.lexdb", "/api/toy/check", "/healthz"),
    ]
    is_done = threading.Event()

    def read(seed):
        pick = random.Random(seed)
        while not is_done.is_set():
            response = server.http.get(address := pick.choice(addresses))
            assert response.status_code == 200, (address, response.text[-500:], server.log[-20:])
            assert server.post("sql", query=both_counts).json()["rows"] == [[True]]

    def compact_the_other():
        while not is_done.wait(1):
            server.http.post("/api/other/compact").raise_for_status()

    with ThreadPoolExecutor(4) as pool, lexdb.connect(f"{server.url}/toy") as remote:
        others = [pool.submit(compact_the_other), *(pool.submit(read, seed) for seed in range(3))]
        try:
            write_at_random(remote, server.path.parent, random.Random(0))
        finally:
            is_done.set()
        for own in others:
            own.result()
        remote.check()
    assert "Traceback" not in "".join(server.log)


def test_a_server_in_a_folder_with_a_question_mark_does_all_that_writes_files(ready, tmp_path):
    (tmp_path / "why?").mkdir()
    with Server(shutil.copy(ready, tmp_path / "why?/toy.lexdb")) as server, lexdb.connect(server.url) as remote:
        remote.remove("d1")
        remote.compact()
        remote.backup(tmp_path / "copy.lexdb")
        assert remote.keywords(reference=tmp_path / "copy.lexdb").equals(remote.keywords(reference="toy"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["copy.lexdb", "why?"]
