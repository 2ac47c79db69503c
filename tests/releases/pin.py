"""Record what the installed lexdb promises: python tests/releases/pin.py.

It makes a folder here, named after the version, with two small corpus files, their contents, and the public names.
Run it once for each release, with that release installed. `test_releases.py` holds all later code to every folder.

The tagger in corpus.lexdb is adapted from the built-in English source, and shares its licence: see
lexdb/text/languages/en/source.md.
"""

import hashlib
import inspect
import json
import lzma
import shutil
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import duckdb
import typer

sys.path.insert(0, str(Path(__file__).parents[1]))

from helpers import Server, jsonl, rows, run, toy_text

import lexdb
from lexdb.cli.main import app
from lexdb.server.pages import PAGES

MEDICAL = " The heart failure rate increased in patients with kidney disease. They measured blood pressure with a cuff."
SOURCES = {
    "abstracts.jsonl": jsonl(
        *({"id": f"d{n}", "year": 2000 + n % 3, "text": toy_text(20, n) + MEDICAL} for n in range(9))
    ),
    "rows.csv": "text,kind\nThe first row has no id.,a\nNor has the second row.,b\n",
    "notes/cuff.txt": "A cuff is a band. It goes around the arm.",
    "notes/gone.txt": "This document is removed, so that the positions have a gap.",
    "tree.conllu": (
        "# newdoc id = tree\n# sent_id = s1\n"
        "1\tCells\tcell\tNOUN\tNNS\tNumber=Plur\t2\tnsubj\t_\t_\n"
        "2\tdivide\tdivide\tVERB\tVBP\t_\t0\troot\t_\t_\n\n"
    ),
}
JOINED = [{"file": "cuff.txt", "year": 1999, "author": "Anon"}]
NEW_TEXT = "The normal enzyme blocks a receptor. Doctors measured the cuffs of patients with heart disease."
USERS_SQL = """
CREATE TABLE codes (code VARCHAR PRIMARY KEY, meaning VARCHAR);
INSERT INTO codes VALUES ('m', 'a measurement');
CREATE TABLE coded AS SELECT start, 'm' AS code FROM cql('"cuff"');
CREATE VIEW my_words AS SELECT word FROM vocabulary WHERE frequency > 30;
"""
# The calls whose answers are recorded. Each depends on what is stored, and not on how a statistic is defined.
CALLS = {
    "corpus": [
        ["matches", {"query": '[pos="JJ"] [lemma="cell"]', "subcorpus": "recent"}],
        ["matches", {"query": "cuff", "subcorpus": "cuffs"}],
        ["matches", {"query": '[class="0"] "cell"'}],
        ["similar", {"word": "gene", "limit": 3}],
    ],
    "counted": [["matches", {"query": "cuff"}]],
}


def write_sources(folder):
    for name, text in SOURCES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def build_corpus(folder):
    with lexdb.open(folder / "corpus.lexdb") as corpus:
        corpus.ingest(folder / "abstracts.jsonl")
        corpus.ingest(folder / "notes", metadata=JOINED, meta="batch=notes")
        corpus.ingest([folder / "rows.csv", folder / "tree.conllu"], language="en")
        corpus.remove("notes/gone.txt")
        corpus.tag(fixes=[{"word": "cuff", "pos": "NN", "lemma": "cuff"}], min_frequency=2)
        corpus.correct('"a" @"cuff"', lemma="cuff", pos="NN")
        corpus.analyze()
        corpus.glossary(accept="kidney disease", define={"kidney disease": "A disease of the kidneys."})
        corpus.code("sense", category=["organ", "feeling"])
        lines = corpus.search("heart", coding="sense", limit=2).to_pylist()
        corpus.code("sense", lines=[line | {"sense": "organ", "category": "organ"} for line in lines])
        corpus.saved("hearts", query="heart fail*")
        corpus.disambiguate("cell", classes=2)
        corpus.segment()
        corpus.subcorpus("recent", where="year>=2001")
        corpus.subcorpus("cuffs", query="cuff", unit="s")
        corpus.sql(USERS_SQL, write=True)
    return folder / "corpus.lexdb"


def build_counted(folder):
    for arguments in (
        ["ingest", "store", "abstracts.jsonl"],
        ["count", "store", "counted.lexdb", "--sample", 500, "--floor", 2],
    ):
        run("spark", *arguments, "--master", "local[1]", cwd=folder).check_returncode()
    return folder / "counted.lexdb"


def public_columns(path):
    query = """SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
               WHERE NOT internal AND NOT starts_with(table_name, '_') GROUP BY table_name ORDER BY table_name"""
    with duckdb.connect(path, read_only=True) as plain:
        return dict(plain.execute(query).fetchall())


def digest(table):
    """Return a short hash of the rows in any order, with numbers to six digits."""
    cells = ([f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows(table))
    return hashlib.sha256(json.dumps(sorted(cells)).encode()).hexdigest()[:16]


def relation(corpus, name, columns):
    table = corpus.sql(f"FROM {name}").select(columns)
    return {"columns": columns, "rows": len(table), "digest": digest(table)}


def tags_of_new_text(corpus):
    new = corpus.path.with_name("new.txt")
    new.write_text(NEW_TEXT, "utf-8")
    corpus.ingest(new)
    corpus.tag(new=True)
    query = "SELECT word, pos FROM tokens JOIN documents USING (doc_id) WHERE name = 'new.txt' ORDER BY cpos"
    return " ".join(f"{word}/{pos}" for word, pos in rows(corpus.sql(query)))


def contents(path):
    columns = public_columns(path)
    with lexdb.open(path) as corpus:
        recorded = {
            "relations": {name: relation(corpus, name, own) for name, own in columns.items()},
            "calls": [[name, given, getattr(corpus, name)(**given).to_pydict()] for name, given in CALLS[path.stem]],
        }
        if path.stem == "corpus":
            recorded["new text"] = tags_of_new_text(corpus)
    return recorded


def command_names(name, command):
    yield f"command {name}"
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    for place, argument in enumerate(arguments, 1):
        yield f"argument {name} {place} {argument.name}"
    for parameter in command.params:
        if parameter not in arguments:
            yield from (f"option {name} {flag}" for flag in [*parameter.opts, *parameter.secondary_opts])
        for choice in choices_of(parameter):
            yield f"choice {name} {parameter.name} {choice}"
    for inner, own in getattr(command, "commands", {}).items():
        yield from command_names(f"{name} {inner}", own)


def choices_of(parameter):
    def literals(annotation):
        if isinstance(annotation, str):
            return [annotation]
        return [choice for inner in getattr(annotation, "__args__", ()) for choice in literals(inner)]

    return literals(parameter.type_descriptor.annotation)


def signature_names(name, function):
    yield f"python {name}"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name not in ("self", "corpus")]
    for place, parameter in enumerate(parameters, 1):
        if not parameter.name.startswith("_"):
            yield f"parameter {name} {parameter.name}"
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"position {name} {place} {parameter.name}"


def python_names():
    for name in lexdb.__all__:
        member = getattr(lexdb, name)
        if inspect.isclass(member) and issubclass(member, Exception):
            yield f"python lexdb.{name}"
        else:
            yield from signature_names(f"lexdb.{name}", member)
    for name, method in inspect.getmembers(lexdb.Corpus, inspect.isfunction):
        if not name.startswith("_"):
            yield from signature_names(f"Corpus.{name}", method)


def server_names(path):
    with Server(path) as server, lexdb.connect(server.url) as remote:
        yield from (f"python RemoteCorpus.{name}" for name in dir(remote) if not name.startswith("_"))
        for route, methods in server.http.get("/openapi.json").json()["paths"].items():
            yield from (f"route {method.upper()} {route}" for method in methods)
        for address in "/", "/openapi.json", *(f"/{{corpus}}/{page}" for page in PAGES):
            if server.http.get(address.format(corpus=path.stem), follow_redirects=True).is_success:
                yield f"page {address}"
        for address in "/sign-in", "/sign-out":
            if server.http.post(address).status_code not in (404, 405):
                yield f"route POST {address}"


def sql_names(path):
    columns = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
    macros = "SELECT function_name, parameters FROM duckdb_functions() WHERE NOT internal"
    with lexdb.open(path, read_only=True) as corpus:
        for table, column, kind in rows(corpus.sql(columns)):
            if not table.startswith("_"):
                yield f"column {table}.{column} {kind}"
        # A query's own macros, cql and subcorpus, exist only while it calls them.
        for macro, parameters in rows(corpus.sql(f"{macros} AND NOT EXISTS (FROM cql('\"x\"'))")):
            if not macro.startswith("_"):
                yield f"macro {macro}"
                yield from (f"macro {macro} {place} {name}" for place, name in enumerate(parameters, 1))


def public_names(folder):
    """Return every name that programs may rely on. A corpus is made in `folder` to be asked."""
    (folder / "a.txt").write_text("One word.")
    with lexdb.open(path := folder / "names.lexdb") as corpus:
        corpus.ingest(folder / "a.txt")
    commands = command_names("lexdb", typer.main.get_command(app))
    return sorted({*commands, *python_names(), *server_names(path), *sql_names(path)})


def pin(target):
    target.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        write_sources(folder)
        for path in build_corpus(folder), build_counted(folder):
            (target / f"{path.name}.xz").write_bytes(lzma.compress(path.read_bytes(), preset=9))
            (target / f"{path.stem}.json").write_text(json.dumps(contents(path), indent=1) + "\n", "utf-8")
        for name in SOURCES:
            (target / "sources" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(folder / name, target / "sources" / name)
        (target / "names.txt").write_text("".join(f"{name}\n" for name in public_names(folder)), "utf-8")


if __name__ == "__main__":
    pin(Path(__file__).with_name(version("lexdb")))
