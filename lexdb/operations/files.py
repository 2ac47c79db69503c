"""Operations on the corpus as a file: exports, copies and checks."""

from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Literal, NamedTuple, cast

from lexdb.base import progress
from lexdb.base.file_identity import same_file
from lexdb.base.saving import draft_of
from lexdb.errors import LexdbError, UsageError
from lexdb.methods.shared.settings import File
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import Strings, Subcorpus, Where
from lexdb.operations.parameters import About
from lexdb.operations.session import Session

if TYPE_CHECKING:
    from lexdb.store.database import Database

Form = Literal[
    "conllu", "vertical", "parquet", "newick", "linkage", "paths", "mecab", "sudachi", "tbx", "xlsx", "csv", "html"
]
_TOKEN_FORMS = ("conllu", "vertical", "parquet")
_DICTIONARY_FORMS = ("mecab", "sudachi")
_GLOSSARY_FORMS = ("tbx", "xlsx", "csv", "html")
_FORM_OF_SUFFIX = {
    ".conllu": "conllu",
    ".vrt": "vertical",
    ".vert": "vertical",
    ".parquet": "parquet",
    ".nwk": "newick",
    ".htm": "html",
    **{f".{form}": form for form in _GLOSSARY_FORMS},
}
_GZIP_LEVEL = 4


class _Check(NamedTuple):
    """A row of queries/corpus/check.sql."""

    name: str
    is_repairable: bool
    faults: int


def _form_of(path: Path) -> str | None:
    uncompressed = Path(path.name.lower().removesuffix(".gz"))
    return _FORM_OF_SUFFIX.get(uncompressed.suffix)


def _write_export(db: "Database", form: str, stream: IO[bytes], subcorpus: str | None, where: Strings) -> int:
    """Write the corpus, the dictionary or the tree, and return how many tokens or words that was."""
    from lexdb.export import results, tokens
    from lexdb.search.index import Index
    from lexdb.search.subcorpora import scope_of

    if form in _DICTIONARY_FORMS:
        return results.write_dictionary(db, form, stream)
    if form not in _TOKEN_FORMS:
        return results.write_tree(db, form, stream)
    index = Index(db)
    written = tokens.write_tokens(index, scope_of(index, subcorpus, where), form, stream)
    if not written:
        raise LexdbError("There is no text to export. Check --subcorpus and --where.")
    return written


@operation("Export and upkeep")
def export(
    corpus: Session,
    file: Annotated[File, About("The file to write; a name in .gz is compressed.", kind="output")],
    *,
    to: Annotated[
        Form | None, About("The corpus, the tree, a user dictionary or the glossary. By default, as the name says.")
    ] = None,
    subcorpus: Subcorpus = None,
    where: Where = (),
    status: Annotated[
        Literal["accepted", "proposed", "all"] | None,
        About("The glossary's entries. By default the accepted, or the proposed if there are none."),
    ] = None,
    top: Annotated[int | None, About("Only so many of those, the best ones.", least=1)] = None,
) -> Table:
    """Write the annotated corpus, the glossary, the tree of words or the extracted words for another tool."""
    import gzip

    import pyarrow as pa

    path = Path(file)
    form = to or _form_of(path)
    if form is None or path.suffix == ".lexdb" or same_file(path, corpus.path):
        cure = "Name the text .conllu, .vrt or .parquet, and the glossary .tbx, .xlsx, .csv or .html, or give --to."
        raise UsageError(f"What should {path.name} be? {cure} For a corpus file, see backup.")
    if form in _GLOSSARY_FORMS and (subcorpus or where):
        raise UsageError(
            f"{path.name} would be the glossary, which is of all the text. Leave out --subcorpus and --where."
        )
    if form not in _GLOSSARY_FORMS and (status or top):
        raise UsageError("--status and --top are for the glossary. Name the file .tbx, .xlsx, .csv or .html.")
    with (
        corpus._read() as db,
        draft_of(path) as draft,
        gzip.open(draft, "wb", _GZIP_LEVEL) if path.suffix == ".gz" else draft.open("wb") as stream,
    ):
        if form in _GLOSSARY_FORMS:
            from lexdb.export.glossary import write_glossary

            written = write_glossary(db, form, cast(IO[bytes], stream), status, top)
        else:
            written = _write_export(db, form, cast(IO[bytes], stream), subcorpus, where)
    return pa.table({"file": [path.name], "format": [form], "written": [written]})


@operation("Export and upkeep")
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


@operation("Export and upkeep", writes_if=lambda given: bool(given.get("repair")))
def check(
    corpus: Session, *, repair: Annotated[bool, About("First make the counts, the views and the index anew.")] = False
) -> Table:
    """Verify the positions, the counts and the search index against the tokens."""
    import pyarrow as pa

    from lexdb.search.index import Index
    from lexdb.store import upkeep
    from lexdb.store.sql_text import named

    with progress.in_parts() as keep:
        if repair:
            with corpus._write() as db:
                upkeep.rebuild_derived(db)
            keep("repair")
        with corpus._read() as db:
            checks = [_Check(*row) for row in db.rows(named("corpus/check"))]
            checks.append(_Check("the search index equals the tokens", is_repairable=True, faults=Index(db).faults()))
    failures = [outcome for outcome in checks if outcome.faults]
    if failures:
        listing = "; ".join(f"{failure.name} ({failure.faults:,} faults)" for failure in failures)
        is_repairable = all(failure.is_repairable for failure in failures)
        cure = "Run `lexdb check --repair`." if is_repairable else "Restore a backup, or export what is left."
        raise LexdbError(f"{corpus.path.name} fails these checks: {listing}. {cure}")
    return pa.table({"check": [outcome.name for outcome in checks], "passed": [True] * len(checks)})


@operation("Export and upkeep", writes=True)
def compact(corpus: Session) -> Table:
    """Give back the space of removed documents and of old runs."""
    import pyarrow as pa

    from lexdb.store import upkeep

    before = corpus._store().path.stat().st_size
    with corpus._write() as db:
        upkeep.forget_unused(db)
    corpus._store().rewrite()
    return pa.table({"bytes_before": [before], "bytes_after": [corpus.path.stat().st_size]})


@operation("Export and upkeep")
def migrate(corpus: Session) -> Table:
    """Bring an older file up to date, keeping a copy beside it. Every command does this when it opens one."""
    with corpus._read() as db:
        return db.table("SELECT version_num AS format FROM _lexdb_version")
