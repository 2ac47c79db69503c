import csv
import io
import json
import os
import re
import signal
import subprocess

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import LEXDB, run
from rich.cells import cell_len

from lexdb.export import row_formats
from lexdb.export.text_tables import text_table
from lexdb.operations.catalog import OPERATIONS

AWKWARD = pa.table({"text": ["=1+1", 'a "b", c', "tab\there\nline", '"', "京都"], "n": [1, 2, None, -4, 5]})


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    path = tmp_path_factory.mktemp("cli") / "a.lexdb"
    done = run("ingest", path, "-", "--meta", "year=1990", "--format", "json", input="The cat sat. " * 50)
    assert json.loads(done.stdout)[0]["tokens"] == 200
    return path


def written(format_name):
    row_formats.write(AWKWARD, format_name, stream := io.BytesIO())
    return stream.getvalue()


def test_every_format_reads_back():
    as_text = [{"text": row["text"], "n": "" if row["n"] is None else str(row["n"])} for row in AWKWARD.to_pylist()]
    assert list(csv.DictReader(io.StringIO(written("csv").decode()))) == as_text
    assert list(csv.DictReader(io.StringIO(written("tsv").decode()), delimiter="\t")) == as_text
    assert json.loads(written("json")) == list(map(json.loads, written("jsonl").splitlines())) == AWKWARD.to_pylist()
    assert pq.read_table(io.BytesIO(written("parquet"))).equals(AWKWARD)
    sheet = openpyxl.load_workbook(io.BytesIO(written("xlsx"))).active
    assert [dict(zip(["text", "n"], row, strict=True)) for row in list(sheet.values)[1:]] == AWKWARD.to_pylist()
    assert sheet["A2"].data_type == "s"


def test_csv_for_spreadsheets_disarms_formulas_but_not_numbers():
    lines = b"".join(row_formats.delimited(AWKWARD, ",", spreadsheet=True)).decode("utf-8-sig").splitlines()
    assert (lines[1], lines[-2]) == ("'=1+1,1", '"""",-4')


def test_tables_line_up_and_cannot_drive_the_terminal():
    lines = text_table(pa.table({"text": ["京都", "ab", "\x1b[2J"], "n": [1, 2, 3]}), None).lines
    assert len({cell_len(line) for line in lines}) == 1
    assert "\x1b" not in "".join(lines)


def test_only_the_terminal_table_is_shortened(db, tmp_path):
    table = run("search", db, "cat")
    assert (len(table.stdout.splitlines()), table.stderr.splitlines()[-1].split(".")[0]) == (42, "40 of 50 rows")
    assert run("search", db, "cat", "--output", tmp_path / "all.parquet").stdout == ""
    assert pq.read_table(tmp_path / "all.parquet").num_rows == 50
    assert run("sql", db, "SELECT meta->>? AS year FROM documents", "year", "--format", "csv").stdout == "year\n1990\n"


@pytest.mark.parametrize(
    "arguments, code, message",
    [
        (["search", "{db}", '[wrd="a"]'], 1, "Did you mean 'word'"),
        (["sql", "{db}", "SELECT nothing"], 1, "nothing"),
        (["sql", "{db}", "DROP VIEW tokens"], 1, "--write"),
        (["similar", "{db}", "cat"], 1, "lexdb classes"),
        (["info", "{db}.missing"], 1, "no such corpus"),
        (["classes", "{db}.missing"], 1, "no such corpus"),
        (["ingest", "{db}.missing", "no/such/file"], 1, "no/such/file"),
        (["ngrams", "{db}", "0"], 2, "n must be from 1"),
        (["freq", "{db}", "--format", "yaml"], 2, "yaml"),
        (["freq", "{db}", "--output", "{db}"], 2, "would replace it"),
    ],
)
def test_errors_are_messages(db, arguments, code, message):
    done = run(*(argument.format(db=db) for argument in arguments))
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(db.parent.glob("*missing*"))


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("options", [[], ["--write"]])
def test_a_signal_stops_a_running_query(db, tmp_path, sign, options):
    os.mkfifo(started := tmp_path / "started")
    endless = (
        f"SELECT count(*) FROM read_csv('{started}', columns = {{n: INT}}, auto_detect = false), range(1e15::INT8)"
    )
    with subprocess.Popen(
        [LEXDB, "sql", db, f"{endless} WHERE hash(range, n) = 1", *options], stderr=subprocess.PIPE
    ) as command:
        started.write_text("1\n")
        command.send_signal(sign)
        assert (command.wait(60), command.stderr.read()) == (130, b"")


def test_the_help_has_every_command_once_under_a_heading():
    text = run("--help").stdout
    sections = {
        name: re.findall(r"^  (\w+) ", body, re.M) for name, body in re.findall(r"^(\w.*):\n((?:  .*\n)+)", text, re.M)
    }
    assert sections["Begin here"] == ["demo", "serve"]
    assert sections["Your own work"] == ["code", "correct", "saved", "glossary"]
    assert sorted(name for names in sections.values() for name in names) == sorted(
        [*OPERATIONS, "demo", "serve", "token", "spark"]
    )
    assert "..." not in text.partition("Begin here")[2]
