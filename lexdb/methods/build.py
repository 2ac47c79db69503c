"""The command that builds the sources and the parsers of languages from treebanks.

python -m lexdb.methods.build TREEBANK... [--language CODE]
"""

import argparse
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.notes import listed
from lexdb.base.saving import draft_of
from lexdb.errors import LexdbError, bad_file
from lexdb.methods.parsing import sources as parser_sources
from lexdb.methods.parsing.parser import Parser
from lexdb.methods.parsing.treebank import has_trees
from lexdb.methods.shared.language import PARSER_FILE, SOURCE_FILE
from lexdb.methods.shared.source import Source
from lexdb.methods.tagging import sources
from lexdb.store.connection import Store
from lexdb.store.ingestion.arrivals import Reading
from lexdb.store.ingestion.step import append
from lexdb.text import languages
from lexdb.text.disk import Disk
from lexdb.text.document import Options
from lexdb.text.inputs import survey
from lexdb.text.languages.naming import code_of


def _reading(treebanks: list[str], language: str | None) -> Reading:
    return Reading(survey(treebanks, Disk(Path.cwd())).inputs, Options(language), skip_bad=False)


def _language_of(treebank: str) -> str:
    """Return the language of most of a treebank."""
    sizes: Counter[str] = Counter()
    for document in _reading([treebank], None).documents():
        sizes[str(document.language)] += len(document.body)
    language = max(sizes, key=sizes.__getitem__, default=languages.UNKNOWN)
    if language == languages.UNKNOWN:
        raise bad_file(treebank, "its language cannot be told. Give --language.")
    return language


def learn(treebanks: list[str], language: str) -> tuple[Source, Parser | None]:
    """Return the source that some files of one language give, and the parser if they have trees."""
    with tempfile.TemporaryDirectory() as folder:
        store = Store.open(Path(folder) / "treebank.lexdb", read_only=False, create=True)
        try:
            with store.write() as db:
                reading = _reading(treebanks, language)
                append(db, reading.documents(), reading.options)
                if not db.value("SELECT count(pos) FROM _tokens"):
                    raise bad_file(listed(treebanks), "this has no tags. Give CoNLL-U or vertical files with tags.")
                source = sources.learned(db, db, with_network=True, seed=0)
                return source, parser_sources.trained_on(db, db, source) if has_trees(db) else None
        finally:
            store.close()


def _write(target: Path, arrays: dict[str, Array]) -> None:
    with draft_of(target) as draft, open(draft, "wb") as file:
        np.savez_compressed(file, allow_pickle=False, **arrays)


def build(treebanks: list[str], language: str | None) -> None:
    """Write a source and a parser for each language of some treebanks into its folder, and print where."""
    by_language = defaultdict(list)
    for treebank in treebanks:
        code = code_of(language) if language else _language_of(treebank)
        if code is None:
            raise LexdbError(f"{language!r} is no known language. Give its code, such as fi, or make its folder first.")
        by_language[languages.base_code(code)].append(treebank)
    for code, of_language in by_language.items():
        folder = languages.folder_to_write(code)
        source, parser = learn(of_language, code)
        folder.mkdir(exist_ok=True)
        (folder / PARSER_FILE).unlink(missing_ok=True)  # it stood on the last source
        _write(folder / SOURCE_FILE, source.arrays())
        if parser:
            _write(folder / PARSER_FILE, parser.own_arrays())
        made = "a source and a parser" if parser else "a source, but no parser, as there are no trees"
        print(f"{code}: {int(source.frequencies.sum()):,} tokens gave {made}, in {folder}", flush=True)


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser("python -m lexdb.methods.build", description="Build languages' sources.")
    parser.add_argument("treebanks", nargs="+", metavar="TREEBANK", help="Those of one language make one source.")
    parser.add_argument("--language", metavar="CODE", help="By default it is told from each treebank's text.")
    arguments = parser.parse_args()
    try:
        build(arguments.treebanks, arguments.language)
    except (LexdbError, OSError) as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
