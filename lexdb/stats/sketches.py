"""Word sketches: a word's partners by relation, ranked by logDice.

`links` looks up the relations that a word's tokens are in. From those, `sketch` makes the table of partners, and `hits`
the concordance of one relation. A link has a credit: 1 if it is in a tree, and else what `attach` gave it by a grammar.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, index_in, string_array, to_arrow, to_numpy, unchunked
from lexdb.base.notes import listed, note
from lexdb.errors import LexdbError, near_miss
from lexdb.search import coverage
from lexdb.search.hits import Hits
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats import relations, tree_links, word_kinds
from lexdb.stats.headwords import Headwords
from lexdb.stats.tree_links import Ends
from lexdb.store import runs
from lexdb.store.sql_text import named
from lexdb.text import languages, stop_lists
from lexdb.text.cleaning import clean_value

# A link gets a line in the concordance if it has this much credit, and so at least as much as all its rivals together.
_LINE_CREDIT = 0.5
_NOTED_LANGUAGE_SHARE = 0.1  # of a word's tokens
_PARTICLE = relations.PARTICLE.name


class Links(NamedTuple):
    """The relations that one word's tokens are in."""

    lemma: str
    kind: str  # such as "noun"; empty where the tokens are of no known kind
    table: pa.Table  # a row to a link: relation, word_cpos, partner_cpos, credit


def links(index: Index, headwords: Headwords, word: str, kind: str | None, scope: Ranges | None) -> Links:
    """Return the links of a word's tokens in a scope: of those of one kind, which by default is its commonest."""
    headword = _headword(index, headwords, word)
    _check_analysed(index, scope)
    positions = headwords.positions_of(headword)
    if scope is not None:
        positions = positions[scope.hold(positions)]
    kind, positions = _of_kind(index, word, positions, kind)
    _note_languages(index, word, positions)

    ends, credits = _ends(index, positions)
    names = string_array(ends.names_from_word()).dictionary_encode()
    named_codes = pa.DictionaryArray.from_arrays(to_arrow(to_numpy(names.indices)[ends.codes]), names.dictionary)
    columns = {"word_cpos": ends.tokens, "partner_cpos": ends.partners, "credit": credits}
    table = pa.table({"relation": named_codes, **{name: to_arrow(column) for name, column in columns.items()}})
    is_kept = _is_own(headwords, headword, table) & _has_telling_partner(index, table, kind)
    return Links(headwords.names[headword].as_py(), kind, table.filter(to_arrow(is_kept)))


def _ends(index: Index, positions: Array) -> tuple[Ends, Array]:
    """Return the relations of some tokens, with their credits: from a token's tree, or with none from a grammar."""
    has_tree = index.at("deprel", positions) > 0
    in_trees = tree_links.at(index, positions[has_tree])
    whole_credits = np.ones(len(in_trees.tokens))
    if has_tree.all():
        return in_trees, whole_credits
    credited = index.db.table(named("stats/links"), tokens_of_word={"cpos": positions[~has_tree]})
    both_ends = tree_links.ends_of(credited)
    is_own = np.isin(both_ends.tokens, positions[~has_tree])
    credits = np.tile(to_numpy(credited["credit"]), 2)
    return in_trees.joined(both_ends.take(is_own)), np.append(whole_credits, credits[is_own])


def _headword(index: Index, headwords: Headwords, word: str) -> int:
    """Return the item of a word: the word itself if it is a lemma, or else the headword that it most often has."""
    item = headwords.named(word)
    if headwords.is_lemma(item):
        return item
    first_word, *particles = clean_value(word).split() or [""]
    positions = index.positions("word", index.values("word").folding.ids_of([clean_value(word), first_word]))
    found = headwords.at(positions)
    if particles:  # as in "took over"
        found = found[to_numpy(pc.ends_with(headwords.names.take(found), " " + " ".join(particles).lower()))]
    if len(found):
        return int(np.bincount(found).argmax())
    if item <= 0 or not len(headwords.positions_of(item)):
        raise LexdbError(f"The word {word!r} is not in the corpus. Check its spelling with `lexdb freq`.")
    return item


def _of_kind(index: Index, word: str, positions: Array, kind: str | None) -> tuple[str, Array]:
    """Return a kind of word, and those of a word's positions that are of it. If none is known, return "" and all.

    Unless one is asked for, it is the commonest where the lemma is spelt as the word is: "Essen" is not "essen".
    """
    kinds = word_kinds.kinds_at(index, positions)
    attribute = relations.lemma_attribute(index)
    is_spelt_so = np.isin(index.at(attribute, positions), index.values(attribute).equal(clean_value(word)))
    deciding = kinds[is_spelt_so] if is_spelt_so.any() else kinds
    counts = {name: int((deciding == word_kinds.KINDS.index(name)).sum()) for name in word_kinds.NAMED}
    is_unknown = (kinds == word_kinds.KINDS.index("unknown")).all()
    if is_unknown or not (kind or any(counts.values())):
        return "", positions
    kind = kind or max(counts, key=counts.__getitem__)
    return kind, positions[kinds == word_kinds.KINDS.index(kind)]


def _note_languages(index: Index, word: str, positions: Array) -> None:
    """Note a word that is common in more than one of the corpus's languages."""
    shares = {
        code: index.documents_in(code).hold(positions).sum() / max(1, len(positions)) for code in index.languages()
    }
    codes = [code for code, share in shares.items() if share >= _NOTED_LANGUAGE_SHARE]
    if len(codes) > 1:
        note(f"{word!r} is sketched in {listed(codes)} together. For one, add --where doc.language={codes[0]}.")


def _check_analysed(index: Index, scope: Ranges | None) -> None:
    """Refuse a corpus with no relations, and note the documents that have no trees and no links by a grammar."""
    db = index.db
    is_missed = coverage.lacking(index, "deprel")
    if is_missed.all() and not runs.latest(db, "attach"):
        raise LexdbError("There are no relations to sketch yet. Run `lexdb attach`, or ingest files with dependencies.")
    if is_missed.any() and not db.value("SELECT EXISTS (FROM _token_heads)"):
        if runs.is_current(db, "attach"):
            return
        last_attached = db.value("SELECT coalesce(max(cpos), -1) FROM _instance_tuples")
        is_missed = is_missed & (index.documents.starts > last_attached)
    coverage.note_missed(index, is_missed, scope, "relation between words", coverage.cure(index, "deprel"))


def _has_relation(table: pa.Table, names: list[str]) -> Array:
    coded = unchunked(table["relation"])
    return np.asarray((index_in(coded.dictionary, names) >= 0)[to_numpy(coded.indices)])


def _is_own(headwords: Headwords, headword: int, table: pa.Table) -> Array:
    """Tell which links belong in the sketch of a headword. One that only coordinates it with itself does not.

    A token that is listed apart from its lemma is in the lemma's sketch only by the relation that sets it apart.
    """
    has_headword = headwords.at(to_numpy(table["word_cpos"])) == headword
    is_own = np.where(
        has_headword,
        ~_has_relation(table, [_PARTICLE]),
        _has_relation(table, [_PARTICLE, f"{relations.MODIFIER.name} of"]),
    )
    is_repeated = headwords.at(to_numpy(table["partner_cpos"])) == headword
    return np.asarray(is_own & ~(is_repeated & _has_relation(table, [relations.COORDINATION.name])))


def _has_telling_partner(index: Index, table: pa.Table, kind: str) -> Array:
    """Tell which links of a word of some kind lead to one that tells something of it: not to a pronoun or a number.

    A function word does so only as a particle, as the verb that has an object, or as the degree of an adjective.
    """
    partners = to_numpy(table["partner_cpos"])
    partner_kinds = word_kinds.kinds_at(index, partners)
    language = index.language_at(partners)
    attribute = relations.lemma_attribute(index)
    lemmas = index.at(attribute, partners)
    function_words = [
        *(stop_lists.built_in(language) or []),
        *languages.data(language, "syntax").get("modals", "").split(),
    ]
    is_function_word = np.isin(lemmas, index.values(attribute).folding.ids_of(function_words))
    is_function_word &= partner_kinds != word_kinds.KINDS.index("noun")  # such as "will" or "mine"
    needed_in = [f"{relations.OBJECT.name} of", *([relations.MODIFIER.name] if kind in ("adjective", "adverb") else [])]
    is_telling = word_kinds.may_be(partner_kinds, word_kinds.CONTENT)
    is_telling &= ~is_function_word | _has_relation(table, needed_in)
    return np.asarray(is_telling | _has_relation(table, [_PARTICLE]))


def _by_partner(headwords: Headwords, table: pa.Table, scope: Ranges | None) -> dict[str, pa.Array]:
    """Add up the links that have the same relation, and the same partner in the same spelling."""
    coded = unchunked(table["relation"])
    positions = to_numpy(table["partner_cpos"])
    credits = to_numpy(table["credit"])
    keys = headwords.spelling_numbers_at(positions) * len(coded.dictionary) + to_numpy(coded.indices)
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    partners = headwords.at(positions[firsts])
    return {
        "relation": coded.take(to_arrow(firsts)).dictionary_decode(),
        "headword": to_arrow(partners),
        "spelling": headwords.spellings_at(positions[firsts]),
        "f2": to_arrow(headwords.frequencies(scope)[partners]),
        "uses": to_arrow(np.bincount(groups)),
        "credit": to_arrow(np.bincount(groups, credits)),
        "lines": to_arrow(np.bincount(groups, credits >= _LINE_CREDIT)),
    }


def sketch(index: Index, headwords: Headwords, word_links: Links, scope: Ranges | None, least: float) -> pa.Table:
    """Return the partners that have at least `least` credit, by relation and the strongest first.

    The table's metadata has the word's lemma and kind.
    """
    rows = _by_partner(headwords, word_links.table, scope)
    table = index.db.table(named("stats/sketch"), {"least": least}, links=rows)
    if not len(table):
        note(_why_empty(word_links, least))
    return table.replace_schema_metadata({"lemma": word_links.lemma, "kind": word_links.kind})


def difference(
    index: Index, headwords: Headwords, both: tuple[Links, Links], scope: Ranges | None, least: float, top: int
) -> pa.Table:
    """Return two words' sketches side by side. A partner that has `least` credit with one has its counts with both."""
    first, second = (sketch(index, headwords, word_links, scope, 0) for word_links in both)
    for word_links, table in zip(both, (first, second), strict=True):
        if len(table) and pc.max(table["frequency"]).as_py() < least:
            note(_why_empty(word_links, least))
    return index.db.table(named("stats/sketch_difference"), {"limit": top, "least": least}, a=first, b=second)


def _why_empty(word_links: Links, least: float) -> str:
    if len(word_links.table):
        return f"No partner of {word_links.lemma!r} is found {least:g} times or more. Try --min-frequency 1."
    word = f"the {word_links.kind or 'word'} {word_links.lemma!r}"
    return f"No token of {word} is in a relation that sketches have. Try another --kind, or see `deprel` in `tokens`."


def strongest(table: pa.Table, top: int) -> pa.Table:
    """Return the first `top` rows of each relation in a sketch."""
    # A relation's rows stand together, so the codes rise.
    codes = to_numpy(unchunked(table["relation"]).dictionary_encode().indices)
    rank_in_relation = np.arange(len(codes)) - codes.searchsorted(codes)
    return table.filter(rank_in_relation < top)


def hits(headwords: Headwords, word_links: Links, relation: str, partner: str | None) -> Hits:
    """Return a hit for each link of one relation that has `_LINE_CREDIT`, to one partner or to any.

    A hit reaches from the word to its partner, which is the target.
    """
    table = word_links.table
    known_relations = set(table["relation"].unique().to_pylist())
    if relation not in known_relations:
        raise LexdbError(f"{word_links.lemma!r} has no relation {relation!r}. {near_miss(relation, known_relations)}")
    is_chosen = _has_relation(table, [relation]) & (to_numpy(table["credit"]) >= _LINE_CREDIT)
    if partner is not None:
        is_chosen &= headwords.at(to_numpy(table["partner_cpos"])) == headwords.named(partner)
    word_cpos = to_numpy(unchunked(table["word_cpos"]))[is_chosen]
    partner_cpos = to_numpy(unchunked(table["partner_cpos"]))[is_chosen]
    spans = Ranges(np.minimum(word_cpos, partner_cpos), np.maximum(word_cpos, partner_cpos) + 1)
    return Hits(spans, partner_cpos).take(np.lexsort((partner_cpos, word_cpos)))
