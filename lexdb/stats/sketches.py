"""Word sketches: a word's partners by relation, ranked by logDice on credited counts."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy, unchunked
from lexdb.errors import LexdbError, near_miss
from lexdb.search.index import Index
from lexdb.search.matcher import Hits
from lexdb.search.ranges import Ranges
from lexdb.stats import relations
from lexdb.stats.items import Items, frequencies, items_of
from lexdb.store import runs
from lexdb.store.queries import named
from lexdb.text.cleaning import clean_value


class Links(NamedTuple):
    """The relations that one word's tokens are in."""

    lemma: str
    kind: str
    table: pa.Table  # relation, own, other, credit


def _lemma(index: Index, items: Items, word: str) -> int:
    """The word as a lemma, or else the lemma that it most often has."""
    found = pc.index(items.names, clean_value(word).lower()).as_py()
    if found > 0 and frequencies(index, items, None)[found]:
        return int(found)
    positions = index.positions("word", index.values("word").equal(clean_value(word), fold=True))
    if not len(positions):
        raise LexdbError(f"The word {word!r} is not in the corpus. Check its spelling with `lexdb freq`.")
    return int(np.bincount(items.from_ids(index.at(items.attribute, positions))).argmax())


def _of_kind(index: Index, positions: Array, kind: str | None) -> tuple[str, Array]:
    """The commonest kind unless one is asked for."""
    attribute, kinds = relations.tag_patterns(index)
    tags = index.values(attribute).strings.take(index.at(attribute, positions))
    fitting = {
        name: positions[to_numpy(pc.match_substring_regex(tags, f"^({pattern})$"))] for name, pattern in kinds.items()
    }
    kind = kind or max(fitting, key=lambda name: len(fitting[name]))
    return (kind, fitting[kind]) if any(map(len, fitting.values())) else ("", positions)


def links(index: Index, items: Items, word: str, kind: str | None, scope: Ranges | None) -> Links:
    db, lemma = index.db, _lemma(index, items, word)
    given = relations.imported(db)
    if not len(given) and not runs.latest(db, "attach"):
        raise LexdbError("There are no relations to sketch yet. Run `lexdb attach`, or ingest files with dependencies.")
    positions = index.positions(items.attribute, np.flatnonzero(items.mapping == lemma))
    kind, positions = _of_kind(
        index, positions if scope is None else positions[scope.reach(positions) > positions], kind
    )
    parsed = db.derived("parsed documents", lambda: np.unique(index.documents.locate(given["cpos"].to_numpy())))
    own = {"own": positions, "is_parsed": np.isin(index.documents.locate(positions), parsed)}
    return Links(items.names[lemma].as_py(), kind, db.table(named("stats/links"), tokens_of_word=own, given=given))


def lemma_items(index: Index) -> Items:
    return items_of(index, "lemma" if len(index.values("lemma")) > 1 else "word", ignore_case=True)


def _partners(index: Index, items: Items, found: Links) -> Array:
    return items.from_ids(index.at(items.attribute, to_numpy(found.table["other"])))


def sketch(index: Index, items: Items, found: Links, scope: Ranges | None, least: float) -> pa.Table:
    partners = _partners(index, items, found)
    rows = found.table.append_column("partner", items.names.take(partners))
    rows = rows.append_column("f2", pa.array(frequencies(index, items, scope)[partners]))
    table = index.db.table(named("stats/sketch"), {"least": least}, links=rows)
    return table.replace_schema_metadata({"lemma": found.lemma, "kind": found.kind})


def hits(index: Index, items: Items, found: Links, relation: str, partner: str | None) -> Hits:
    """From the word to its partner, which is the target. Relations with less than half the credit are left out."""
    table, names = found.table, set(found.table["relation"].to_pylist())
    if relation not in names:
        raise LexdbError(f"{found.lemma!r} has no relation {relation!r}. {near_miss(relation, names)}")
    chosen = to_numpy(pc.equal(table["relation"], relation)) & (to_numpy(table["credit"]) >= 0.5)
    if partner is not None:
        chosen &= _partners(index, items, found) == pc.index(items.names, clean_value(partner).lower()).as_py()
    own, other = (to_numpy(unchunked(table[name]))[chosen] for name in ("own", "other"))
    return Hits(Ranges(np.minimum(own, other), np.maximum(own, other) + 1), other).take(np.lexsort((other, own)))


def strongest(table: pa.Table, top: int) -> pa.Table:
    """The first rows of each relation."""
    codes = to_numpy(unchunked(table["relation"]).dictionary_encode().indices)
    return table.filter(np.arange(len(codes)) - codes.searchsorted(codes) < top)
