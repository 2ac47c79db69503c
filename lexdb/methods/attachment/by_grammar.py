"""`attach` by a grammar, or on the user's own tuples: propose, relax, and write the results."""

import pyarrow as pa

from lexdb.methods.attachment import proposals, relaxing, results, user_tables
from lexdb.methods.attachment.proposals import Proposals
from lexdb.methods.attachment.relaxing import Relaxed
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.names import Names
from lexdb.methods.shared.settings import File
from lexdb.search.index import Index
from lexdb.stats.relations import lemma_attribute
from lexdb.store import runs, supplied
from lexdb.store.database import Database
from lexdb.text import grammar as grammars
from lexdb.text.grammar import Grammar
from lexdb.text.tables import Sheet, read_sheet

_EMPTY_GRAMMAR = Grammar("", {}, [], {})


def run(index: Index, settings: AttachSettings, item_sheet: Sheet | None, record: runs.Run) -> pa.Table | None:
    """Attach, and return the answers to the user's items, or else to their tuples, or else None."""
    db = index.db
    tuple_sheet = None if settings.tuples is None else read_sheet(settings.tuples, user_tables.TUPLE_COLUMNS)
    if tuple_sheet is None:
        names = tuple_names(index, settings.preset)
        grammar = _read_grammar(db, settings.grammar)
        proposed = proposals.propose(index, grammar, names)
    else:
        names = Names(index, "word")
        grammar = _EMPTY_GRAMMAR
        proposed = proposals.only_given(user_tables.given_tuples(names, tuple_sheet))
    if item_sheet is not None:
        item_tuples = user_tables.item_tuples(index, grammar, names, item_sheet)
        proposed, item_instances = proposed.with_given(item_tuples)
    relaxed = _relax(grammar, names, proposed, settings, record)
    results.write(db, names, relaxed, proposed.instances)

    if item_sheet is not None:
        return user_tables.item_answers(item_sheet, relaxed.decided(item_instances))
    if tuple_sheet is not None:
        [tuple_instances] = proposed.instances
        return user_tables.tuple_answers(tuple_sheet, relaxed.decided(tuple_instances))
    return None


def tuple_names(index: Index, preset: str) -> Names:
    """Return the numbering of the words that tuples are made of: lemmas, where there are any.

    The paper has words as they stand, but supplied counts are always of lemmas.
    """
    index.attribute("pos")  # refuses a corpus that has no tags
    wants_lemmas = preset != "paper" or supplied.totals(index.db)
    return Names(index, lemma_attribute(index) if wants_lemmas else "word")


def _read_grammar(db: Database, path: File | None) -> Grammar:
    """Return the grammar in a file, or else the built-in one for the corpus's language."""
    if path:
        supplied.refuse(db, "use another grammar")
    text = grammars.text_of(path, main_language(db))
    return grammars.parse(text, str(path or "the built-in grammar"))


def _relax(grammar: Grammar, names: Names, proposed: Proposals, settings: AttachSettings, record: runs.Run) -> Relaxed:
    """Relax the proposed tuples by the preset's model."""
    fixed = user_tables.fixed_nearness(record.db, names, settings)
    if settings.preset == "paper":
        return relaxing.relax_as_paper(proposed.tuples, names, fixed, settings, record)
    words = relaxing.describe_words(grammar, names, proposed.chances)
    return relaxing.relax_by_counts(proposed.tuples, words, fixed, settings, record)
