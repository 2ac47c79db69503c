"""`attach`: choose between a parser and a grammar, and run it on all the text or on what is new."""

from collections.abc import Callable
from dataclasses import replace

import pyarrow as pa

from lexdb.base.notes import counted, listed, note
from lexdb.errors import LexdbError, UsageError
from lexdb.methods.attachment import by_grammar, user_tables
from lexdb.methods.attachment.by_parser import Parsing
from lexdb.methods.attachment.choice import uses_parser
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.parsing import parser as parsers
from lexdb.methods.parsing import sources
from lexdb.methods.parsing.parser import Parser
from lexdb.methods.shared.dropped_options import note_dropped
from lexdb.methods.shared.language import documents_by_language, language_served, parser_path
from lexdb.methods.shared.settings import UserTable
from lexdb.search import coverage
from lexdb.search.index import Index
from lexdb.store import runs, shards, supplied
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text.tables import Sheet, read_sheet

_MAIN_OPTIONS = ("source", "grammar")


def run(db: Database, source_db: Database | None, settings: AttachSettings) -> pa.Table | None:
    """Attach anew. Return the answers to the user's items, or else to their tuples, or else None."""
    if (source_db or not settings.adapt) and settings.asks_for_no_parser:
        option = "--source" if source_db else "--no-adapt"
        raise UsageError(f"{option} is for the parser, which --grammar, --tuples and --preset paper do without.")
    note_dropped(db, "attach", settings, _MAIN_OPTIONS)
    index = Index(db)
    items = _read_items(settings.items)
    with runs.recording(db, "attach", replace(settings, items=None)) as record:
        had_trees = _delete_trees(db)
        parsers.delete_all(db)
        if uses_parser(db, settings):
            index.attribute("pos")  # refuses a corpus that has no tags
            answers = Parsing(index, settings, record).run(_new_parsers(db, source_db), items)
            _note_passed_over(index)
        else:
            answers = by_grammar.run(index, settings, items, record)
            _note_no_trees(db, settings, had_trees=had_trees)
    return answers


def extend(db: Database, items: UserTable = None) -> pa.Table | None:
    """Parse the new documents with the stored parsers, and return what `run` does.

    If all the text has been tagged anew since the last run, its lemmas may differ, so all of it is parsed anew.
    """
    settings = runs.latest_settings(db, "attach", AttachSettings)
    if settings is None or not parsers.stored_languages(db):
        raise LexdbError("There is no stored parser yet. Run `lexdb attach` without --new first.")
    with runs.recording(db, "attach", replace(settings, new=True)) as record:
        if db.value(named("attachment/is_tagged_anew")):
            _delete_trees(db)

        def parser_for(language: str) -> Parser | None:
            return parsers.load(db, language) or sources.built_in(language)

        parsing = Parsing(Index(db), settings, record)
        answers = parsing.run(parser_for, _read_items(items))
        record.extends_from = parsing.first_parsed
        _note_passed_over(Index(db))
    return answers


def _read_items(items: UserTable) -> Sheet | None:
    return None if items is None else read_sheet(items, user_tables.ITEM_COLUMNS)


def _delete_trees(db: Database) -> bool:
    """Delete the last run's trees and instances, and tell whether there were any trees."""
    had_trees = bool(db.value("SELECT EXISTS (FROM _token_heads)"))
    db.run("DELETE FROM _token_heads; DELETE FROM _instance_tuples")
    shards.restamp(db, "tree_stamp")
    return had_trees


def _new_parsers(db: Database, source_db: Database | None) -> Callable[[str], Parser | None]:
    """Return a function that gives a language's built-in parser, or for one of them that which `source_db` teaches."""
    if source_db is None:
        return sources.built_in
    given = sources.learned(db, source_db)
    served = language_served(db, given.source.language)
    return lambda language: given if language == served else sources.built_in(language)


def _note_passed_over(index: Index) -> None:
    """Note the documents that are left with no trees."""
    served = parsers.stored_languages(index.db)
    by_language = documents_by_language(index.db)
    if unserved := [code for code in by_language if code not in served and not parser_path(code)]:
        how_many = counted(sum(by_language[code].size for code in unserved), "document")
        reason = f"there is no parser for the language {listed(list(map(repr, unserved)))}"
        note(f"The parser passed over {how_many}, as {reason}. Give a treebank of it as --source.")
    untagged_starts = index.documents.starts[coverage.lacking(index, "pos")]
    with_parser = [documents for code, documents in by_language.items() if code not in unserved]
    untagged = sum(int(documents.hold(untagged_starts).sum()) for documents in with_parser)
    if untagged:
        note(f"The parser passed over {counted(untagged, 'document')} with no tags. {coverage.cure(index, 'pos')}")


def _note_no_trees(db: Database, settings: AttachSettings, *, had_trees: bool) -> None:
    main, *others = documents_by_language(db) or [""]
    if others and not settings.grammar and settings.tuples is None:
        note(f"The grammar is that of {main!r}, so it finds little or nothing in {listed(list(map(repr, others)))}.")
    if had_trees:
        note("Only a parser makes trees, so those of the last run are gone. `lexdb attach` alone makes them again.")
    elif supplied.totals(db) and not settings.asks_for_no_parser:
        note("The token store has no trees, so the English grammar was used. For trees, give --tagger a parsed corpus.")
