"""Whether `attach` goes by a parser or by a grammar. It is apart, since the parser is slow to import."""

from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.shared import link_counts
from lexdb.methods.shared.language import documents_by_language, parser_path
from lexdb.store import supplied
from lexdb.store.database import Database


def uses_parser(db: Database, settings: AttachSettings) -> bool:
    """Tell whether a run would parse. Supplied counts of a grammar's tuples can serve only that grammar."""
    if settings.source:
        return True
    has_only_grammars_counts = "tuples" in supplied.totals(db) and not link_counts.are_supplied(db)
    if settings.asks_for_no_parser or has_only_grammars_counts:
        return False
    return any(map(parser_path, documents_by_language(db)))
