"""The search for a corpus's candidates: read it and its source, count its strings or read their counts, and rank."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array
from lexdb.base.notes import note
from lexdb.methods.extraction import candidates, characters, token_strings, words
from lexdb.methods.extraction.candidates import Candidates
from lexdb.methods.extraction.guide import read_guide
from lexdb.methods.extraction.settings import CandidateSettings
from lexdb.methods.extraction.token_text import OTHER, read_tokens
from lexdb.methods.shared.language import general_words, main_language
from lexdb.search.index import Index
from lexdb.store import lexicon, supplied
from lexdb.store.database import Database
from lexdb.text import languages

DEFAULT_MAX_LENGTH = {"character": 20, "token": 6}  # by unit; the first is the paper's

# The names of the supplied counts. Nothing supplies the last, so that asking for it gives an error that says so.
_KNOWN_WORDS = "known words"
_TOKEN_STRINGS = "strings of tokens"
_CHARACTER_STRINGS = "strings of characters"
_FIXED_CONTEXT_STRINGS = "strings of characters with fixed contexts"


def unit_of(db: Database) -> str:
    """Return the unit that suits the corpus's language: "token" if it is written with spaces, else "character"."""
    return "token" if languages.language(main_language(db)).spaced else "character"


def in_characters(db: Database, source_db: Database, settings: CandidateSettings) -> Candidates:
    """Return the strings of characters that may be words."""
    guide = read_guide(db, source_db, settings)
    is_own_source = source_db is db
    known_words = _tokenizer_words(db) if is_own_source else set(guide.source.words)
    if supplied.totals(db):
        strings = candidates.from_supplied(db, _FIXED_CONTEXT_STRINGS if settings.context else _CHARACTER_STRINGS)
    else:
        strings = words.count(_read_codes(db), guide, settings)
    return words.rank(strings, guide, known_words, settings, is_own_source=is_own_source)


def in_tokens(db: Database, source_db: Database, settings: CandidateSettings) -> Candidates:
    """Return the strings of tokens that may be terms."""
    text = read_tokens(db)
    source = text if source_db is db else read_tokens(source_db)
    tag_names = source.tag_names.to_pylist()  # the first stands for no tag
    nominal_tags = candidates.usual_tags(tag_names, source.tags, source.kinds != OTHER)
    tags = candidates.chosen_tags(asked=settings.pos, present=tag_names[1:], usual=nominal_tags)
    totals = supplied.totals(db)
    if totals:
        note("Spark counts only repeated strings of nouns and adjectives, so these terms have no variants or examples.")
    strings = candidates.from_supplied(db, _TOKEN_STRINGS) if totals else token_strings.count(text, source, settings)
    document_count = totals.get("documents", Index(db).documents.size)
    known_words = known_tokens(db, source_db, main_language(db))
    return token_strings.rank(strings, document_count, source, tags, known_words, settings)


def known_tokens(db: Database, source_db: Database, language: str) -> set[str]:
    """Return the words, in lower case, that make no term new: the source's, or else those of the built-in one."""
    if source_db is db:
        return general_words(language)
    return set(pc.utf8_lower(Index(source_db).values("word").strings).to_pylist())


def to_supply(db: Database, source_db: Database, unit: str) -> Iterator[pa.Table]:
    """Yield the counts of one part of a corpus, as rows that can be added to those of the other parts.

    Strings of characters are too many to count where they occur once.
    """
    if unit == "token":
        settings = CandidateSettings(min_frequency=1, max_length=DEFAULT_MAX_LENGTH[unit])
        strings = token_strings.count(read_tokens(db), read_tokens(source_db), settings)
        yield from strings.to_supply(_TOKEN_STRINGS)
    else:
        settings = CandidateSettings(min_frequency=2, max_length=DEFAULT_MAX_LENGTH[unit])
        strings = words.count(_read_codes(db), read_guide(db, source_db, settings), settings)
        yield supplied.rows(_KNOWN_WORDS, *_count_tokenizer_words(db).columns)
        yield from strings.to_supply(_CHARACTER_STRINGS)


def _read_codes(db: Database) -> Array:
    return characters.encode(db.column("SELECT text FROM _sentences ORDER BY sent_id"))


def _count_tokenizer_words(db: Database) -> pa.Table:
    """Return the `key` and `frequency` of the words that the tokenizer did not mark as missing from its dictionary."""
    is_known = "oov IS NULL" if "oov" in lexicon.extra_slots(db) else "true"
    return db.table(f"SELECT word AS key, count(*) AS frequency FROM tokens WHERE {is_known} GROUP BY word")


def _tokenizer_words(db: Database) -> set[str]:
    """Return the words of the whole corpus that its tokenizer knew."""
    counts = supplied.read(db, _KNOWN_WORDS) if supplied.totals(db) else _count_tokenizer_words(db)
    return set(counts["key"].to_pylist())
