"""Word sketches: a word's partners by relation, ranked by logDice on credited counts.

`links` finds the relations that a word's tokens are in. From those, `sketch` makes the table of partners, and `hits`
the concordance of one relation. A link has a credit: 1 if its file brought it, and else what `attach` gave it.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy, unchunked
from lexdb.errors import LexdbError, near_miss
from lexdb.search import coverage
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats import relations
from lexdb.stats.items import Items, frequencies, items_at, items_of
from lexdb.store import runs
from lexdb.store.sql_text import named
from lexdb.text.cleaning import clean_value

# A link gets a line in the concordance if it has this much credit, and so at least as much as all its rivals together.
_LINE_CREDIT = 0.5


class Links(NamedTuple):
    """The relations that one word's tokens are in."""

    lemma: str
    kind: str  # such as "noun"; empty where the tokens are of no known kind
    table: pa.Table  # a row to a link: relation, word_cpos, partner_cpos, credit


def lemma_items(index: Index) -> Items:
    """Return what sketches count: lemmas in lower case, or words in a corpus that has no lemmas."""
    has_lemmas = len(index.values("lemma")) > 1
    return items_of(index, "lemma" if has_lemmas else "word", ignore_case=True)


def links(index: Index, items: Items, word: str, kind: str | None, scope: Ranges | None) -> Links:
    """Return the links of a word's tokens in a scope: of those of one kind, which by default is its commonest."""
    db = index.db
    lemma = _lemma(index, items, word)
    imported = relations.imported(db)
    if not len(imported) and not runs.latest(db, "attach"):
        raise LexdbError("There are no relations to sketch yet. Run `lexdb attach`, or ingest files with dependencies.")
    _note_unanalysed(index, imported, scope)
    positions = index.positions(items.attribute, np.flatnonzero(items.mapping == lemma))
    if scope is not None:
        positions = positions[scope.hold(positions)]
    kind, positions = _of_kind(index, positions, kind)
    tokens = {"word_cpos": positions, "is_parsed": _is_parsed(index, positions, imported)}
    table = db.table(named("stats/links"), tokens_of_word=tokens, imported=imported)
    return Links(items.names[lemma].as_py(), kind, table)


def _item_named(index: Index, items: Items, word: str) -> int:
    """Return the item that a user's word names, or -1."""
    ids = index.values(items.attribute).folding.ids_of([clean_value(word)])
    return int(items.from_ids(ids)[0]) if len(ids) else -1


def _lemma(index: Index, items: Items, word: str) -> int:
    """Return the item of a word: the word itself if it is a lemma, or else the lemma that it most often has."""
    item = _item_named(index, items, word)
    if item > 0 and frequencies(index, items, None)[item]:
        return item
    word_ids = index.values("word").folding.ids_of([clean_value(word)])
    positions = index.positions("word", word_ids)
    if not len(positions):
        raise LexdbError(f"The word {word!r} is not in the corpus. Check its spelling with `lexdb freq`.")
    return int(np.bincount(items_at(index, items, positions)).argmax())


def _of_kind(index: Index, positions: Array, kind: str | None) -> tuple[str, Array]:
    """Return a kind of word, the commonest unless one is asked for, and those of the positions that are of it.

    Where none is of any known kind, return no kind and all of them.
    """
    attribute, patterns = relations.tag_patterns(index)
    tags = index.values(attribute).strings.take(index.at(attribute, positions))
    positions_of_kind = {}
    for name, pattern in patterns.items():
        fits = to_numpy(pc.match_substring_regex(tags, f"^({pattern})$"))
        positions_of_kind[name] = positions[fits]
    commonest = max(positions_of_kind, key=lambda name: len(positions_of_kind[name]))
    if not len(positions_of_kind[commonest]):
        return "", positions
    kind = kind or commonest
    return kind, positions_of_kind[kind]


def _parsed_documents(index: Index, imported: pa.Table) -> Array:
    """Return the numbers of the documents that have any of the imported relations."""
    return index.db.derived("parsed documents", lambda: np.unique(index.documents.locate(imported["cpos"].to_numpy())))


def _is_parsed(index: Index, positions: Array, imported: pa.Table) -> Array:
    """Return, for each position, whether its document has any of the imported relations."""
    return np.isin(index.documents.locate(positions), _parsed_documents(index, imported))


def _note_unanalysed(index: Index, imported: pa.Table, scope: Ranges | None) -> None:
    """Note the documents that brought no relations, and that came after the last `attach`."""
    if runs.is_current(index.db, "attach"):
        return
    last_attached = index.db.value("SELECT coalesce(max(cpos), -1) FROM _instance_tuples")
    is_missed = index.documents.starts > last_attached
    is_missed[_parsed_documents(index, imported)] = False
    coverage.note_missed(index, is_missed, scope, "relation between words", "Run `lexdb attach`.")


def _partners(index: Index, items: Items, word_links: Links) -> Array:
    """Return the item at the other end of each link."""
    return items_at(index, items, to_numpy(word_links.table["partner_cpos"]))


def sketch(index: Index, items: Items, word_links: Links, scope: Ranges | None, least: float) -> pa.Table:
    """Return the partners that have at least `least` credit, by relation and the strongest first.

    The table's metadata has the word's lemma and kind.
    """
    partners = _partners(index, items, word_links)
    partner_frequencies = frequencies(index, items, scope)[partners]
    rows = word_links.table.append_column("partner", items.names.take(partners))
    rows = rows.append_column("f2", pa.array(partner_frequencies))
    table = index.db.table(named("stats/sketch"), {"least": least, "line_credit": _LINE_CREDIT}, links=rows)
    return table.replace_schema_metadata({"lemma": word_links.lemma, "kind": word_links.kind})


def strongest(table: pa.Table, top: int) -> pa.Table:
    """Return the first `top` rows of each relation in a sketch."""
    # A relation's rows stand together, so the codes rise.
    codes = to_numpy(unchunked(table["relation"]).dictionary_encode().indices)
    rank_in_relation = np.arange(len(codes)) - codes.searchsorted(codes)
    return table.filter(rank_in_relation < top)


def hits(index: Index, items: Items, word_links: Links, relation: str, partner: str | None) -> Hits:
    """Return a hit for each link of one relation that has `_LINE_CREDIT`, to one partner or to any.

    A hit reaches from the word to its partner, which is the target.
    """
    table = word_links.table
    known_relations = set(table["relation"].to_pylist())
    if relation not in known_relations:
        raise LexdbError(f"{word_links.lemma!r} has no relation {relation!r}. {near_miss(relation, known_relations)}")
    is_chosen = to_numpy(pc.equal(table["relation"], relation)) & (to_numpy(table["credit"]) >= _LINE_CREDIT)
    if partner is not None:
        is_chosen &= _partners(index, items, word_links) == _item_named(index, items, partner)
    word_cpos = to_numpy(unchunked(table["word_cpos"]))[is_chosen]
    partner_cpos = to_numpy(unchunked(table["partner_cpos"]))[is_chosen]
    spans = Ranges(np.minimum(word_cpos, partner_cpos), np.maximum(word_cpos, partner_cpos) + 1)
    return Hits(spans, partner_cpos).take(np.lexsort((partner_cpos, word_cpos)))
