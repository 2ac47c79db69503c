import copy
import csv
import io
import json
import sys
import threading
import time

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import column, jsonl, rows, run, state, told, toy_text

import lexdb
from lexdb.operations.catalog import OPERATIONS

ASYNC = {"Prefer": "respond-async"}
SLOW = "SELECT count(*) FROM range(1000000) a, range(1000000) b WHERE hash(a.range + b.range) = 1"


def error(response):
    return response.status_code, response.json()["error"]["code"], response.json()["error"]["message"]


def wait(server, job, until):
    while not until(job := server.http.get(f"/api/toy/jobs/{job['id']}").json()):
        time.sleep(0.01)
    return job


def long_job(server):
    text = toy_text(3000)
    upload = server.upload("big.jsonl", jsonl(*({"text": f"{n} {text}"} for n in range(400)))).json()["upload"]
    job = server.post("ingest", ASYNC, paths=[upload]).json()
    return wait(server, job, lambda job: job["progress"] or job["state"] not in ("queued", "running"))


def test_get_and_post_give_rows_in_every_format(server):
    answer = {"columns": ["x", "y"], "rows": [["=é", None]], "truncated": False}
    query = "SELECT ? AS x, 'nan'::DOUBLE AS y"
    assert server.post("sql", query=query, parameters=["=é"]).json() == answer
    assert server.http.get("/api/toy/sql", params={"query": query, "parameters": "=é"}).json() == answer
    given = {
        name: server.http.get("/api/toy/search", params={"query": "cuff", "context": 1, "format": name})
        for name in ("json", "csv", "arrow", "parquet")
    }
    table = pa.ipc.open_stream(given["arrow"].content).read_all()
    assert table["left_context"].to_pylist() == ["a"] * 12
    assert pq.read_table(io.BytesIO(given["parquet"].content)).equals(table)
    assert given["json"].json()["rows"] == list(map(list, rows(table)))
    assert list(csv.reader(io.StringIO(given["csv"].text)))[1] == list(map(str, rows(table)[0]))


def test_openapi_has_every_operation(server):
    paths = server.http.get("/openapi.json").json()["paths"]
    assert {f"/api/{{corpus}}/{name}" for name in OPERATIONS} <= paths.keys()
    assert paths["/api/{corpus}/tag"].keys() == {"post"}
    assert server.http.get("/healthz").json()["status"] == "ok"


def test_errors_have_one_shape(server):
    assert error(server.post("search", query="[x"))[:2] == (400, "bad_query")
    assert error(server.post("search", query="a", limt=1))[1:] == (
        "bad_parameter",
        "search has no parameter 'limt'. Did you mean 'limit'?",
    )
    assert (
        error(server.post("ngrams", n="two"))[:2]
        == error(server.http.post("/api/toy/info", content="["))[:2]
        == (400, "bad_parameter")
    )
    assert error(server.post("nothing"))[0] == error(server.http.get("/api/other/info"))[0] == 404
    assert error(server.http.get("/api/toy/subcorpus?name=x&delete=true"))[0] == 405


def test_a_remote_corpus_offers_what_a_local_one_does(serve, ready, tmp_path):
    (tmp_path / "new.txt").write_text("A wug sleeps.")
    with lexdb.connect(serve().url) as remote, lexdb.open(ready, read_only=True) as local:
        assert remote.collocates("cell", left=1).equals(local.collocates("cell", left=1))
        assert remote.search("cell", limit=1).schema.metadata == local.search("cell", limit=1).schema.metadata
        assert remote.keywords(reference=ready).equals(local.keywords(reference=ready))
        assert remote.ingest(tmp_path / "new.txt", meta={"year": 1})["added"].to_pylist() == [1]
        assert remote.bracket(items=pa.table({"compound": ["blood pressure cuff"]}))["branching"].to_pylist() == [
            "left"
        ]
        remote.backup(tmp_path / "copy.lexdb")
        remote.export(tmp_path / "out.vrt", where="year=1")
        with lexdb.open(tmp_path / "copy.lexdb") as copy:
            assert state(copy) == state(remote)
        with pytest.raises(lexdb.QueryError, match="ends too soon"):
            remote.matches("[word")
    assert "wug" in (tmp_path / "out.vrt").read_text()


def test_commands_go_through_the_server_by_themselves(serve, tmp_path):
    server = serve()
    (tmp_path / "new.txt").write_text("A wug sleeps.")
    assert run("ingest", server.path, tmp_path / "new.txt").returncode == 0
    assert server.post("search", query="wug").json()["rows"][0][2] == "new.txt"
    for command in (
        ["sql", "--write", "CREATE TABLE t AS SELECT 1"],
        ["remove", tmp_path / "new.txt"],
        ["compact"],
        ["check"],
    ):
        done = run(command[0], server.path, *command[1:])
        assert (done.returncode, done.stderr) == (0, "")
    assert run("search", server.path, "wug", "--count", "--format", "csv").stdout == "hits\n0\n"
    assert "not allowed" in error(server.post("sql", query="FROM read_text('x')"))[2]


def test_readers_see_one_state_during_a_job(serve):
    server, seen = serve(), set()
    job = long_job(server)
    while job["state"] != "done":
        job = server.http.get(f"/api/toy/jobs/{job['id']}").json()
        query = "SELECT (SELECT count(*) FROM cql('\"the\"')), (SELECT frequency FROM vocabulary WHERE word = 'the')"
        seen.add(tuple(server.post("sql", query=query).json()["rows"][0]))
    assert len(seen) == 2
    assert all(hits == frequency for hits, frequency in seen)


def test_a_cancelled_job_and_an_interrupted_one_leave_nothing(serve):
    server = serve()
    before = server.post("info").json()["rows"][:4]
    job = long_job(server)
    server.http.post(f"/api/toy/jobs/{job['id']}/cancel")
    assert wait(server, job, lambda job: job["state"] != "running")["state"] == "cancelled"
    job = long_job(server)
    server.process.kill()
    server.process.wait()
    assert run("info", server.path).returncode == 0
    again = serve()
    assert again.http.get(f"/api/toy/jobs/{job['id']}").json()["state"] == "failed"
    assert again.post("info").json()["rows"][:4] == before
    assert again.post("check").status_code == 200
    assert not list(server.path.parent.glob("*.uploads/*"))


def test_host_and_origin_are_checked(server):
    assert error(server.http.get("/api/toy/info", headers={"Host": "rebound.example"}))[:2] == (403, "bad_host")
    assert error(server.post("info", {"Origin": "http://other.example"}))[:2] == (403, "bad_origin")
    assert error(server.post("info", {"Sec-Fetch-Site": "cross-site"}))[:2] == (403, "bad_origin")
    assert server.post("info", {"Origin": server.url}).status_code == 200


def test_roles(serve, tmp_path):
    path = tmp_path / "toy.lexdb"
    assert "needs tokens" in run("serve", path, "--require-tokens").stderr
    server = serve("--public")
    reader, admin = (
        {"Authorization": f"Bearer {run('token', 'add', path, role, '--role', role).stdout.strip()}"}
        for role in ("reader", "admin")
    )
    assert reader["Authorization"][7:] not in path.with_name("toy.lexdb.tokens").read_text()

    def statuses(headers):
        answers = (
            server.post("search", headers, query="cell"),
            server.post("sql", headers, query="SELECT 1"),
            server.upload("a", "b", headers),
        )
        answers += (
            server.post("subcorpus", headers, name="x", query="cell"),
            server.post("sql", headers, query="SELECT 1", write=True),
        )
        return [
            answer.status_code
            for answer in (*answers, server.http.get("/toy/sql?q=SELECT+1&download=query", headers=headers))
        ]

    assert statuses({}) == statuses({"Authorization": "Bearer wrong"}) == [200, 401, 401, 401, 403, 401]
    assert statuses(reader) == [200, 200, 403, 403, 403, 200]
    assert statuses(admin) == [200, 200, 201, 200, 403, 200]
    run("token", "revoke", path, "reader")
    assert statuses(reader) == statuses({})


def test_without_public_nothing_is_shown_to_strangers(serve, tmp_path):
    token = run("token", "add", tmp_path / "toy.lexdb", "ada").stdout.strip()
    server = serve("--require-tokens")
    assert [server.http.get(path).status_code for path in ("/", "/toy/", "/api/toy/info", "/api/other/info")] == [
        401
    ] * 4
    assert server.http.post("/sign-in", data={"token": token, "back": "//other.example"}).headers["location"] == "./"
    assert server.http.get("/toy/").status_code == 200


def test_no_request_names_a_path(server, tmp_path):
    (secret := tmp_path / "secret.txt").write_text("compound\nsecret words here\n")
    for operation, name in (
        ("ingest", "paths"),
        ("bracket", "items"),
        ("attach", "grammar"),
        ("keywords", "reference"),
        ("tag", "source"),
    ):
        assert "cannot name a path" in error(server.post(operation, **{name: str(secret)}))[2]
    assert server.post("export", file=str(tmp_path / "out.vrt")).text.startswith("<!--")
    upload = server.upload("../../escaped.jsonl", "{broken").json()["upload"]
    assert error(server.post("ingest", paths=upload))[2].startswith("../../escaped.jsonl, line 1")
    assert list(tmp_path.iterdir()) == [secret]
    assert not list(server.path.parent.parent.glob("**/escaped.jsonl"))


@pytest.mark.parametrize(
    "query",
    [
        "FROM read_blob('{db}')",
        "FROM '{db}'",
        "FROM '{out}'",
        'WITH a AS (WITH "{out}" AS (SELECT 1) SELECT 1) FROM "{out}"',
        "WITH a AS (COPY (SELECT 1) TO '{out}') SELECT 1",
        "COPY tokens TO '{out}'",
        "FROM checkpoint()",
        "FROM query('SELECT 1')",
        "FROM query_table('_tokens')",
        "FROM glob('*')",
        "FROM _tokens",
        "FROM duckdb_databases",
        "FROM pg_catalog.pg_settings",
        "SELECT current_setting('temp_directory')",
        "SELECT 1; SELECT 2",
        "ATTACH '{out}'",
        "INSTALL httpfs",
        "SET enable_external_access = true",
        "PRAGMA database_list",
        "SHOW DATABASES",
        "EXPLAIN ANALYZE DELETE FROM tag_fixes",
        "CREATE TEMP TABLE t AS SELECT 1",
        "SELECT repeat('x', 800000000)",
        "SELECT 'x'.lpad(800000000, 'x')",
        "SELECT range(1000000000)",
    ],
)
def test_shared_sql_only_reads_the_corpus(server, query):
    out = server.path.with_name("out.csv")
    status, code, message = error(server.post("sql", query=query.format(db=server.path, out=out)))
    assert (status, code) == (400, "bad_query"), message
    assert not out.exists()


def test_ordinary_sql_passes_and_the_lock_holds(server):
    query = (
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3) SELECT count(*) "
        "FROM n, range(2), kwic('cuff')"
    )
    assert server.post("sql", query=query).json()["rows"] == [[72]]
    assert server.post("sql", query="DESCRIBE tokens").json()["rows"][0][0] == "cpos"
    with pytest.MonkeyPatch.context() as patch, pytest.raises(lexdb.LexdbError, match="a lexdb server holds it"):
        patch.setattr("lexdb.store.engine.LOCK_WAIT_SECONDS", 0)
        lexdb.open(server.path)


def test_a_refusal_names_its_limit(serve):
    limits = {
        "rows": 3,
        "download-rows": 5,
        "seconds": 1,
        "queries": 1,
        "upload-mb": 1,
        "request-kb": 1,
        "hits": 1000,
        "result-mb": 1,
    }
    server = serve(*(part for name, value in limits.items() for part in (f"--max-{name}", value)))
    assert server.post("sql", query="FROM range(1000000000000)").json() == {
        "columns": ["range"],
        "rows": [[0], [1], [2]],
        "truncated": True,
    }
    assert server.post("search", query="cuff").json()["truncated"]
    assert "max_download_rows" in error(server.post("freq", format="csv"))[2]
    assert "max_seconds" in error(server.post("sql", query=SLOW))[2]
    assert "max_upload_mb" in error(server.upload("a.txt", b"x" * (2 << 20)))[2]
    assert "max_request_kb" in error(server.post("search", query="x" * 2000))[2]
    assert "max_hits" in error(server.post("matches", query="[]"))[2]
    assert "max_result_mb" in error(server.post("sql", query="SELECT list(range) FROM range(1000000)"))[2]
    answers = []
    threads = [
        threading.Thread(target=lambda: answers.append(error(server.post("sql", query=SLOW))[2])) for _ in range(4)
    ]
    for step in "start", "join":
        for thread in threads:
            getattr(thread, step)()
    assert any("max_queries" in answer for answer in answers)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on the process's memory is Linux's")
def test_a_query_that_swells_does_not_take_the_server_down(serve):
    server = serve("--max-memory-gb", 2)
    swollen = "'x'"
    for _ in range(6):
        swollen = f"replace({swollen}, 'x', '{'x' * 39}')"
    assert error(server.post("sql", query=f"SELECT length({swollen})"))[1] == "limit"
    with lexdb.connect(server.url) as corpus:
        assert column(corpus, "SELECT count(*) FROM documents") == [12]


def test_a_deep_copy_of_a_remote_method_still_answers(serve):
    with lexdb.connect(serve().url) as remote:
        assert rows(copy.deepcopy(remote.sql)("SELECT 1")) == [(1,)]


def test_notes_reach_every_kind_of_client(server):
    asked = {"query": "cell", "where": "year=1900", "count": True}
    notes = server.post("search", **asked).json()["notes"]
    assert "from 2000 to 2002" in notes[0]
    assert json.loads(server.post("search", **asked, format="csv").headers["lexdb-notes"]) == notes
    with lexdb.connect(server.url) as remote:
        assert told(remote.search, **asked)[1] == "\n".join(notes)
    assert notes[0] in server.http.get("/toy/search", params={"q": "cell", "where": "year=1900"}).text.replace(
        "&#39;", "'"
    )
    assert "notes" not in server.post("search", query="cell").json()


def test_the_workbench_ranks_collocates_as_the_command_does(server):
    on_page = server.http.get("/toy/word", params={"w": "cell", "download": "collocates", "format": "json"}).json()
    assert on_page["rows"] == server.post("collocates", query="cell").json()["rows"] != []
