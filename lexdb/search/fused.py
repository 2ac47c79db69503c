"""Words that are written as one and stored as several tokens, such as "del" for "de" and "el"."""

from lexdb.base import notes
from lexdb.search import tree
from lexdb.search.index import Index
from lexdb.search.regions import rows_passing
from lexdb.search.tree import Comparison, Path, Pattern, Region, Text
from lexdb.store.metadata import fields
from lexdb.text.writing import FUSED, FUSED_FORM


def fused_word(index: Index, form: Text) -> Pattern | None:
    """Return the pattern for the tokens of a fused word of some form, or None if the corpus has no such word."""
    if FUSED not in index.region_names() or not fields.exists(index.db, FUSED, FUSED_FORM):
        return None
    test = Comparison(Path((FUSED_FORM,)), "=", form)
    with notes.gathered():  # most words are not fused, and that is nothing to tell
        is_fused = rows_passing(index, FUSED, test).any()
    return tree.region_tokens(Region(FUSED, test)) if is_fused else None
