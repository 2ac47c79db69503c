"""`lexdb spark`: a token store on a cluster. An option that means what it does on one machine is that operation's."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lexdb.errors import LexdbError, UsageError
from lexdb.operations import documents, queries
from lexdb.spark.settings import BatchSettings, CountSettings

from .destination import Destination
from .options import Format, Output, taking
from .terminal import progress_bar

if TYPE_CHECKING:
    from lexdb.spark.token_store import TokenStore

app = typer.Typer(help="Tokenize, count and search on a Spark cluster.", no_args_is_help=True, rich_markup_mode=None)
Store = Annotated[str, typer.Argument(metavar="STORE", help="The token store: a folder or a URL that Spark can reach.")]
Master = Annotated[str | None, typer.Option(help="The cluster, as Spark names it. By default, as Spark is set up.")]
Conf = Annotated[list[str] | None, typer.Option("--conf", metavar="KEY=VALUE", help="A setting for Spark.")]

_READING_OPTIONS = list(inspect.signature(documents.reading_options).parameters)
_SEARCH_OPTIONS = ["query", "syntax", "strategy", "count", "context", "show", "where", "limit"]


@contextmanager
def _on_cluster(store: str, master: str | None, conf: list[str] | None) -> Iterator["TokenStore"]:
    """Start Spark, and give the token store as it sees it. Spark's jobs can be imported only inside the block."""
    if find_spec("pyspark") is None:
        raise LexdbError("Spark is not installed. In lexdb's folder, run: pip install '.[spark]'")
    pairs = conf or []
    if any("=" not in pair for pair in pairs):
        raise UsageError("Write --conf as KEY=VALUE.")
    from lexdb.spark.cluster import session
    from lexdb.spark.token_store import TokenStore

    with progress_bar(), session(master, dict(pair.split("=", 1) for pair in pairs)) as spark:
        yield TokenStore(spark, store)


@app.command()
@taking(documents.ingest, [*_READING_OPTIONS, "meta", "skip_bad"])
def ingest(
    store: Store,
    paths: Annotated[list[str], typer.Argument(help="Files, folders or globs that Spark can reach.")],
    *,
    tagger: Annotated[
        Path | None, typer.Option(metavar="DB", help="A corpus whose tagger and parser to apply.")
    ] = None,
    part_size: Annotated[
        int, typer.Option(min=1, help="The characters in each part of the store.")
    ] = BatchSettings.part_characters,
    master: Master = None,
    conf: Conf = None,
    format: Format = None,
    output: Output = None,
    **arguments: Any,
) -> None:
    """Add a batch of documents to a token store, making it if there is none."""
    destination = Destination(format, output, Path(store))
    checked = documents.ingest.bind([paths], arguments)
    settings = BatchSettings(
        options=documents.reading_options(**{name: checked[name] for name in _READING_OPTIONS}),
        meta=checked["meta"],
        skip_bad=checked["skip_bad"],
        tagger=tagger,
        part_characters=part_size,
    )
    with _on_cluster(store, master, conf) as token_store:
        from lexdb.spark import ingest_job

        table = ingest_job.run(token_store, paths, settings)
    destination.write(table, whole=True)


@app.command()
def count(
    store: Store,
    db: Annotated[Path, typer.Argument(metavar="DB", help="The corpus file to make.")],
    *,
    floor: Annotated[int, typer.Option(min=1, help="Leave out whatever is rarer than this.")] = CountSettings.floor,
    sample: Annotated[
        int, typer.Option(min=1, help="About how many tokens of text to keep in the file.")
    ] = CountSettings.sample_tokens,
    ngrams: Annotated[
        int, typer.Option(min=1, max=12, help="The longest n-grams to count.")
    ] = CountSettings.longest_ngram,
    source: Annotated[Path | None, typer.Option(metavar="DB", help="The source that `extract` will be given.")] = None,
    master: Master = None,
    conf: Conf = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Make a corpus file with the whole store's counts and a sample of its text."""
    destination = Destination(format, output, db)
    if db.exists() or not db.parent.is_dir():
        raise LexdbError(f"{db} cannot be made. Name a new file, in a folder that exists.")
    settings = CountSettings(floor=floor, sample_tokens=sample, longest_ngram=ngrams, source=source)
    with _on_cluster(store, master, conf) as token_store:
        from lexdb.spark import count_job

        table = count_job.run(token_store, db, settings)
    destination.write(table, whole=True)


@app.command()
@taking(queries.search, _SEARCH_OPTIONS)
def search(
    store: Store,
    *,
    master: Master = None,
    conf: Conf = None,
    format: Format = None,
    output: Output = None,
    **arguments: Any,
) -> None:
    """Give a concordance of the whole store. Positions count from the start of each document."""
    destination = Destination(format, output, Path(store))
    checked = queries.search.bind((), arguments)
    asked_rows = checked["limit"]
    checked["limit"] = destination.rows_needed(asked_rows)
    with _on_cluster(store, master, conf) as token_store:
        from lexdb.spark import search_job

        table = search_job.run(token_store, checked)
    destination.write(table, whole=asked_rows is not None)
