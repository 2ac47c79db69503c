"""`lexdb spark`: a token store on a cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from lexdb.errors import LexdbError, UsageError
from lexdb.operations.documents import InputFormat, reading_options

from . import rows
from .commands import Format, Output
from .terminal import progress_bar

app = typer.Typer(help="Tokenize, count and search on a Spark cluster.", no_args_is_help=True, rich_markup_mode=None)
Store = Annotated[str, typer.Argument(metavar="STORE", help="The token store: a folder or a URL that Spark can reach.")]
Master = Annotated[str | None, typer.Option(help="The cluster, as Spark names it. By default, as Spark is set up.")]
Settings = Annotated[list[str] | None, typer.Option("--conf", metavar="KEY=VALUE", help="A setting for Spark.")]


@contextmanager
def _cluster(master: str | None, settings: list[str] | None) -> Iterator[tuple[Any, Any]]:
    """The module of jobs, and a session."""
    if find_spec("pyspark") is None:
        raise LexdbError("Spark is not installed. In lexdb's folder, run: pip install '.[spark]'")
    if any("=" not in setting for setting in settings or []):
        raise UsageError("Write --conf as KEY=VALUE.")
    cluster = import_module("lexdb.spark.cluster")
    with progress_bar(), cluster.session(master, dict(s.split("=", 1) for s in settings or [])) as spark:
        yield cluster, spark


@app.command()
def ingest(
    store: Store,
    paths: Annotated[list[str], typer.Argument(help="Files, folders or globs that Spark can reach.")],
    tagger: Annotated[Path | None, typer.Option(metavar="DB", help="A corpus whose trained tagger to apply.")] = None,
    language: Annotated[str | None, typer.Option(help="A language code. By default it is told from the text.")] = None,
    input_format: Annotated[InputFormat | None, typer.Option(help="By default it is told from each file.")] = None,
    encoding: Annotated[str | None, typer.Option(help="By default it is told from the content.")] = None,
    columns: Annotated[str, typer.Option(metavar="A,B", help="The columns of a vertical file.")] = "",
    tokenizer: Annotated[
        Literal["auto", "whitespace", "character"], typer.Option(help="How raw text is cut into tokens.")
    ] = "auto",
    sentences: Annotated[Literal["auto", "lines"], typer.Option(help="With lines, each line is a sentence.")] = "auto",
    meta: Annotated[list[str] | None, typer.Option(help="KEY=VALUE, given to every document.")] = None,
    text_column: Annotated[str | None, typer.Option(help="The field of each record that holds its text.")] = None,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="List the files that cannot be read, and go on.")
    ] = False,
    part_size: Annotated[int, typer.Option(min=1, help="The characters in each part of the store.")] = 10_000_000,
    master: Master = None,
    conf: Settings = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Add a batch of documents to a token store, making it if there is none."""
    destination, names = rows.Destination(format, output, Path(store)), list(filter(None, columns.split(",")))
    options = reading_options(
        language=language,
        input_format=input_format,
        encoding=encoding,
        columns=names,
        tokenizer=tokenizer,
        sentences=sentences,
        text_column=text_column,
    )
    with _cluster(master, conf) as (cluster, spark):
        model = tagger and cluster.tagger_of(tagger)
        table = cluster.ingest(spark, store, paths, options, tuple(meta or ()), skip_bad, model, part_size)
    destination.write(table, whole=True)


@app.command()
def count(
    store: Store,
    db: Annotated[Path, typer.Argument(metavar="DB", help="The corpus file to make.")],
    floor: Annotated[int, typer.Option(min=1, help="Leave out whatever is rarer than this.")] = 5,
    sample: Annotated[int, typer.Option(min=1, help="About how many tokens of text to keep in the file.")] = 2_000_000,
    ngrams: Annotated[int, typer.Option(min=1, max=12, help="The longest n-grams to count.")] = 3,
    source: Annotated[Path | None, typer.Option(metavar="DB", help="The source that `extract` will be given.")] = None,
    master: Master = None,
    conf: Settings = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Make a corpus file with the whole store's counts and a sample of its text."""
    destination = rows.Destination(format, output, db)
    if db.exists() or not db.parent.is_dir():
        raise LexdbError(f"{db} cannot be made. Name a new file, in a folder that exists.")
    with _cluster(master, conf) as (cluster, spark):
        table = cluster.count(spark, store, db, floor, sample, ngrams, source)
    destination.write(table, whole=True)


@app.command()
def search(
    store: Store,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="Plain words or CQL.")],
    strategy: Annotated[
        Literal["standard", "shortest", "longest", "all"], typer.Option(help="Which of overlapping matches count.")
    ] = "standard",
    count: Annotated[bool, typer.Option("--count", help="Give the number of hits alone.")] = False,
    context: Annotated[int, typer.Option(min=0, max=10_000, help="Tokens on each side.")] = 8,
    show: Annotated[str, typer.Option(metavar="A,B", help="Metadata fields to add as columns.")] = "",
    where: Annotated[list[str] | None, typer.Option(help="Only documents with such metadata.")] = None,
    limit: Annotated[int | None, typer.Option(min=0, help="At most this many rows.")] = None,
    master: Master = None,
    conf: Settings = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Give a concordance of the whole store. Positions count from the start of each document."""
    destination = rows.Destination(format, output, Path(store))
    options = {"strategy": strategy, "count": count, "context": context, "show": show, "where": where}
    options["limit"] = rows.TABLE_ROWS if limit is None and destination.is_shortened else limit
    with _cluster(master, conf) as (cluster, spark):
        table = cluster.search(spark, store, query, options)
    destination.write(table, whole=limit is not None)
