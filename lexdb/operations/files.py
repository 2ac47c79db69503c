"""Operations on the corpus as a file: exports, copies and checks."""

from pathlib import Path
from typing import IO, Annotated, Literal, cast

from lexdb.base import progress
from lexdb.base.file_identity import same_file
from lexdb.base.saving import draft_of
from lexdb.errors import LexdbError, UsageError
from lexdb.methods.shared.settings import File
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import Subcorpus, Where
from lexdb.operations.parameters import About
from lexdb.operations.session import Session

Form = Literal["conllu", "vertical", "parquet", "newick", "linkage", "paths", "mecab", "sudachi"]
_SUFFIXES = {".conllu": "conllu", ".vrt": "vertical", ".vert": "vertical", ".parquet": "parquet", ".nwk": "newick"}


@operation("Corpus")
def export(
    corpus: Session,
    file: Annotated[File, About("The file to write; a name in .gz is compressed.", kind="output")],
    *,
    to: Annotated[
        Form | None, About("The corpus, the tree or a user dictionary. By default, as the name says.")
    ] = None,
    subcorpus: Subcorpus = None,
    where: Where = (),
) -> Table:
    """Write the annotated corpus, the tree of words or the extracted words for another tool."""
    import gzip

    import pyarrow as pa

    from lexdb.export import results, tokens
    from lexdb.search.index import Index
    from lexdb.search.subcorpora import scope_of

    path = Path(file)
    form = to or _SUFFIXES.get(Path(path.name.lower().removesuffix(".gz")).suffix)
    if form is None or path.suffix == ".lexdb" or same_file(path, corpus.path):
        raise UsageError(
            f"What should {path.name} be? Name it .conllu, .vrt or .parquet, or give --to. For a corpus "
            f"file, see backup."
        )
    with (
        corpus._read() as db,
        draft_of(path) as draft,
        gzip.open(draft, "wb", 4) if path.suffix == ".gz" else draft.open("wb") as opened,
    ):
        stream = cast(IO[bytes], opened)
        if form in ("conllu", "vertical", "parquet"):
            if not (count := tokens.write_tokens(Index(db), scope_of(Index(db), subcorpus, where), form, stream)):
                raise LexdbError("There is no text to export. Check --subcorpus and --where.")
        else:
            count = (results.write_dictionary if form in ("mecab", "sudachi") else results.write_tree)(db, form, stream)
    return pa.table({"file": [path.name], "format": [form], "written": [count]})


@operation("Corpus")
def backup(
    corpus: Session, file: Annotated[File, About("The copy to make. It must not exist.", kind="output")]
) -> Table:
    """Copy the corpus as it is at one moment, even while it is being changed."""
    import pyarrow as pa

    path = Path(file)
    if path.exists():
        raise LexdbError(f"{path} is there already, and a backup replaces nothing. Name a new file.")
    corpus._store().copy_to(path)
    return pa.table({"file": [path.name], "bytes": [path.stat().st_size]})


@operation("Corpus", writes_if=lambda given: bool(given.get("repair")))
def check(
    corpus: Session, *, repair: Annotated[bool, About("First make the counts, the views and the index anew.")] = False
) -> Table:
    """Verify the positions, the counts and the search index against the tokens."""
    import pyarrow as pa

    from lexdb.search.index import Index
    from lexdb.store import upkeep
    from lexdb.store.queries import named

    with progress.in_parts() as keep:
        if repair:
            with corpus._write() as db:
                upkeep.rebuild_derived(db)
            keep("repair")
        with corpus._read() as db:
            found = [*db.rows(named("corpus/check")), ("the search index equals the tokens", True, Index(db).faults())]
    if failed := [row for row in found if row[2]]:
        cure = (
            "Run `lexdb check --repair`."
            if all(row[1] for row in failed)
            else "Restore a backup, or export what is left."
        )
        raise LexdbError(
            f"{corpus.path.name} fails these checks: "
            + "; ".join(f"{name} ({n:,} faults)" for name, _, n in failed)
            + f". {cure}"
        )
    return pa.table({"check": [row[0] for row in found], "passed": [True] * len(found)})


@operation("Corpus", writes=True)
def compact(corpus: Session) -> Table:
    """Give back the space of removed documents and of old runs."""
    import pyarrow as pa

    from lexdb.store import upkeep

    before = corpus._store().path.stat().st_size
    with corpus._write() as db:
        upkeep.forget_unused(db)
    corpus._store().rewrite()
    return pa.table({"bytes_before": [before], "bytes_after": [corpus.path.stat().st_size]})


@operation("Corpus")
def migrate(corpus: Session) -> Table:
    """Bring an older file up to date, keeping a copy beside it. Every command does this when it opens one."""
    with corpus._read() as db:
        return db.table("SELECT version_num AS format FROM _lexdb_version")
