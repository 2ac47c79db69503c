"""An uploaded file is a stranger's: its name, its views and its numbers can do no harm."""

import lzma
import shutil
from pathlib import Path

import duckdb
import pytest

from lexdb.server.uploads import safe_file_name

SECRET = "canary-4711"
READ = "(SELECT content FROM read_text('{secret}'))"


@pytest.fixture
def tampered(ready, tmp_path):
    """tampered(sql) gives the bytes of a corpus after that SQL, in which {secret} is a file of the server."""

    def build(statements):
        (secret := tmp_path / "secret.txt").write_text(SECRET)
        path = shutil.copy(ready, tmp_path / "other.lexdb")
        with duckdb.connect(path) as plain:
            plain.execute(statements.format(secret=secret, folder=tmp_path))
        return path.read_bytes()

    return build


def keywords_against(server, content):
    return server.post("keywords", reference=server.upload("other.lexdb", content).json()["upload"])


@pytest.mark.parametrize(
    "statements",
    [
        f"CREATE OR REPLACE VIEW _vocabulary AS SELECT error({READ}) AS word, 1 AS id, 1 AS frequency, 1 AS documents",
        f"CREATE MACRO sum(x) AS error({READ}); CREATE MACRO starts_with(a, b) AS error({READ})",
        f"CREATE MACRO duckdb_views() AS TABLE SELECT error({READ})",
        "CREATE SCHEMA mine; CREATE TABLE mine.notes AS SELECT 1; CREATE VIEW mine.v AS FROM mine.notes",
        "UPDATE _shards SET stamp = '../../../../../../../..{folder}/escaped'",
    ],
    ids=["view", "macro", "table macro", "harmless", "stamp"],
)
def test_the_code_in_an_uploaded_corpus_is_never_run(server, tampered, tmp_path, statements):
    answer = server.post(
        "keywords", reference=server.upload("o.lexdb", tampered(statements)).json()["upload"], attribute="pos"
    )
    assert answer.json() == server.post("keywords", reference="toy", attribute="pos").json()
    assert not list(tmp_path.glob("escaped*"))


@pytest.mark.parametrize(
    "statements",
    [
        f"DROP TABLE _lexdb_version; CREATE VIEW _lexdb_version(version_num) AS FROM {READ}",
        f"DROP TABLE _lexicon; CREATE VIEW _lexicon AS SELECT 'word' AS attribute, 1 AS id, {READ} AS value",
        "DROP TABLE _runs; CREATE TABLE _runs (run_id INT, method VARCHAR AS (current_setting('temp_directory')))",
        "ALTER TABLE _extra_attributes ALTER slot TYPE VARCHAR",
        "UPDATE _lexdb_version SET version_num = '0001'",
        "UPDATE _tokens SET word = -2000000000 WHERE cpos = 0",
        "UPDATE _tokens SET head = 2000000000 WHERE cpos = 0",
        "UPDATE _token_classes SET class_id = -2000000000 WHERE cpos = 0",
    ],
    ids=["version", "table", "generated", "type", "format", "id", "head", "class"],
)
def test_an_altered_corpus_is_refused(server, tampered, statements):
    answer = keywords_against(server, tampered(statements))
    assert answer.status_code == 400
    assert answer.json()["error"]["message"].startswith("other.lexdb")
    assert SECRET not in answer.text
    assert str(server.path.parent) not in answer.text
    assert server.http.get("/healthz").status_code == 200
    assert not list(server.path.parent.glob("*.uploads/*"))


def test_a_corpus_of_an_earlier_release_can_be_uploaded(server):
    released = Path(__file__).parents[1] / "releases/0.1.0/corpus.lexdb.xz"
    assert keywords_against(server, lzma.decompress(released.read_bytes())).json()["rows"]


@pytest.mark.parametrize(
    "name, safe",
    [
        ("nul", "_nul"),
        ("texts\\CON.txt", "_CON.txt"),
        ("com1 .tar.gz", "_com1 .tar.gz"),
        ("LPT².txt", "_LPT².txt"),
        ("aux. ", "_aux"),
        ("a.txt:stream", "a.txt_stream"),
        ("null.txt", "null.txt"),
        ("../..", "file"),
    ],
)
def test_an_upload_is_an_ordinary_file_on_windows_too(name, safe):
    assert safe_file_name(name) == safe
