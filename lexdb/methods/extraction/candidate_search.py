"""What extraction reads from a corpus and from its source."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.errors import LexdbError, UsageError, near_miss
from lexdb.methods.extraction import candidates, characters, terms, words
from lexdb.methods.extraction.candidates import Extraction
from lexdb.methods.extraction.characters import Tagged
from lexdb.methods.extraction.settings import CandidateSettings
from lexdb.methods.shared.language import english_words, main_language
from lexdb.methods.shared.names import Names
from lexdb.methods.shared.passages import passages
from lexdb.methods.shared.tagged_text import read_source
from lexdb.search.index import Index
from lexdb.stats.relations import tag_patterns
from lexdb.store import lexicon, supplied
from lexdb.store.database import Database
from lexdb.text import languages

LONGEST = {"character": 20, "token": 6}


def unit_of(db: Database) -> str:
    return "token" if languages.language(main_language(db)).spaced else "character"


def rules_of(db: Database) -> dict[str, str]:
    return dict(languages.data(main_language(db), "language").get("extraction", {}))


def tagged_source(db: Database, own: Database) -> Tagged:
    if db is own and len(Index(db).values("pos")) == 1:
        cure = "Give a tagged corpus as --source. For Japanese, you can instead install the ja extra and ingest again."
        raise LexdbError(f"{db.path.name} has no tags to learn environments from. {cure}")
    source, tagged = read_source(db)
    return Tagged.of(source.words, tagged.words, source.tags, tagged.tags, tagged.bounds)


def _chosen_tags(asked: Sequence[str], present: list[str], usual: list[str]) -> list[str]:
    for tag in asked:
        if tag not in present:
            raise UsageError(f"The source has no tag {tag!r}. {near_miss(tag, present)}")
    if not (asked or usual):
        raise LexdbError("The source has no nouns that lexdb can tell. Name the parts of speech with --pos.")
    return list(dict.fromkeys(asked)) or usual


def _guide(db: Database, source_db: Database, settings: CandidateSettings) -> words.Guide:
    source, rules = tagged_source(source_db, db), rules_of(db)
    rare = (np.bincount(source.word_of)[source.word_of] == 1) & (source.tag_of >= 0)
    sizes = np.bincount(source.tag_of[rare if rare.any() else source.tag_of >= 0])
    most_open = [source.tags[tag] for tag in np.argsort(-sizes, kind="stable")[:5] if sizes[tag]]
    tags = _chosen_tags(
        settings.pos, source.tags, [tag for tag in rules.get("open", "").split() if tag in source.tags] or most_open
    )
    open_tags = np.array([source.tags.index(tag) for tag in tags])
    morphemes = [] if settings.context else words.context_morphemes(source, open_tags, rules.get("contexts"))
    return words.Guide(source, tags, morphemes, rules)


def _codes(db: Database) -> Array:
    return characters.encode(db.column("SELECT text FROM _sentences ORDER BY sent_id"))


def _counted_known(db: Database) -> pa.Table:
    """The tokenizer's own words, which it did not mark as missing from its dictionary."""
    marked = "oov IS NULL" if "oov" in lexicon.extra_slots(db) else "true"
    return db.table(f"SELECT word AS key, count(*) AS frequency FROM tokens WHERE {marked} GROUP BY word")


def _known_words(db: Database) -> set[str]:
    return set((supplied.read(db, "known words") if supplied.totals(db) else _counted_known(db))["key"].to_pylist())


def in_characters(db: Database, source_db: Database, settings: CandidateSettings) -> Extraction:
    guide = _guide(db, source_db, settings)
    known = _known_words(db) if source_db is db else set(guide.source.words)
    if supplied.totals(db):
        found = candidates.from_supplied(db, "strings of characters" + " with fixed contexts" * bool(settings.context))
    else:
        found = words.count(_codes(db), guide, settings)
    return words.rank(found, guide, known, source_db is db, settings)


def _tokens(db: Database) -> terms.Tokens:
    index = Index(db)
    attribute, patterns = tag_patterns(index)
    kinds = [
        next((n for n, kind in enumerate(("noun", "adjective"), 1) if re.fullmatch(patterns[kind], tag)), 0)
        for tag in index.values(attribute).strings.to_pylist()
    ]
    names, spellings = Names(index, "word"), index.values("word").strings
    of_word = names.of_id * to_numpy(pc.match_substring_regex(spellings, r"\pL"))
    of_lemma = names.numbers(index.values("lemma").strings.to_pylist())
    parts = []
    for positions, bounds in passages(index, "Reading tokens", 1 << 22):
        own, kind = index.at("word", positions), np.array(kinds, np.int8)[index.at(attribute, positions)]
        lemmas, items = of_lemma[index.at("lemma", positions)], of_word[own]
        columns = (
            own,
            np.where((kind == terms.NOUN) & (lemmas > 0) & (items > 0), lemmas, items),
            index.at("pos", positions).astype(np.int16),
            kind * (items > 0),
            index.documents.locate(positions).astype(np.int32),
        )
        parts.append([np.insert(column, bounds[:-1], 0) for column in columns])
    own, items, tags, kind, documents = (
        np.concatenate([*column, column[0][:1]]) for column in zip(*parts, strict=True)
    )
    return terms.Tokens(own, spellings, items, names.strings, tags, index.values("pos").strings, kind, documents)


def in_tokens(db: Database, source_db: Database, settings: CandidateSettings) -> Extraction:
    text = _tokens(db)
    source = text if source_db is db else _tokens(source_db)
    names, sizes = source.tag_names.to_pylist(), np.bincount(source.tags, minlength=len(source.tag_names))
    nominal = np.bincount(source.tags, source.kinds != terms.OTHER, len(names)) > sizes / 2
    tags = _chosen_tags(
        settings.pos, names[1:], sorted(names[tag] for tag in np.flatnonzero(nominal & (sizes > sizes.sum() / 200)))
    )
    known = english_words() if source_db is db else set(pc.utf8_lower(source.spellings).to_pylist())
    totals = supplied.totals(db)
    found = candidates.from_supplied(db, "strings of tokens") if totals else terms.count(text, source, settings)
    return terms.rank(found, totals.get("documents", Index(db).documents.size), source, tags, known, settings)


def to_supply(db: Database, source_db: Database, unit: str) -> Iterator[pa.Table]:
    """Strings of characters are too many to count where they occur once."""
    settings = CandidateSettings(min_frequency=1 if unit == "token" else 2, max_length=LONGEST[unit])
    if unit == "token":
        found = terms.count(_tokens(db), _tokens(source_db), settings)
    else:
        found = words.count(_codes(db), _guide(db, source_db, settings), settings)
        yield supplied.rows("known words", *_counted_known(db).columns)
    yield from found.to_supply(f"strings of {unit}s")
