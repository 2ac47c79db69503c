"""The search for a corpus's candidates: read it and its source, count its strings or read their counts, and rank."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array
from lexdb.base.notes import note
from lexdb.methods.extraction import boundaries, candidates, characters, repeats, token_strings, words
from lexdb.methods.extraction.candidates import Candidates, Strings
from lexdb.methods.extraction.guide import Guide, read_guide
from lexdb.methods.extraction.settings import CandidateSettings
from lexdb.methods.extraction.token_contexts import SourceContexts, contexts_of
from lexdb.methods.extraction.token_text import OTHER, TokenReader
from lexdb.methods.shared.language import general_words, main_language
from lexdb.methods.shared.passages import even_sample
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import lexicon, shards, supplied
from lexdb.store.database import Database
from lexdb.text import languages

StringCounter = Callable[[Database], Iterator[pa.Table]]  # yields rows that can be added to those of other parts
_Text = TypeVar("_Text")

_TOKENS_AT_ONCE = 1 << 22
DEFAULT_MAX_LENGTH = {"character": 20, "token": 6}  # by unit; the first is the paper's

# The names of the supplied counts. Nothing supplies the last, so that asking for it gives an error that says so.
_KNOWN_WORDS = "known words"
_TOKEN_STRINGS = "strings of tokens"
_CHARACTER_STRINGS = "strings of characters"
_FIXED_CONTEXT_STRINGS = "strings of characters with fixed contexts"


def unit_of(db: Database) -> str:
    """Return the unit that suits the corpus's language: "token" if it is written with spaces, else "character"."""
    return "token" if languages.language(main_language(db)).spaced else "character"


def _counted(
    db: Database,
    read: Callable[[Ranges], _Text],
    symbols_of: Callable[[_Text], Array],
    count: Callable[..., Strings],
    settings: CandidateSettings,
) -> Strings:
    """Return the strings of the corpus, with one portion of its documents in memory at a time."""
    portions = [Index(db).sentences.between(*bounds) for bounds in shards.ranges(db, _TOKENS_AT_ONCE)]
    frequent: repeats.Frequent = settings.min_frequency
    if len(portions) > 1:
        symbols = (symbols_of(read(portion)) for portion in portions)
        frequent = repeats.frequent_hashes(db, symbols, settings.min_frequency, settings.max_length)
    return reduce(Strings.plus, (count(read(portion), frequent=frequent) for portion in portions))


def in_characters(db: Database, source_db: Database, settings: CandidateSettings) -> Candidates:
    """Return the strings of characters that may be words."""
    guide = read_guide(db, source_db, settings)
    is_own_source = source_db is db
    known_words = _tokenizer_words(db) if is_own_source else set(guide.source.words)
    if supplied.totals(db):
        strings = candidates.from_supplied(db, _FIXED_CONTEXT_STRINGS if settings.context else _CHARACTER_STRINGS)
    else:
        weights = None if settings.preset == "paper" else boundaries.train(guide.source)
        count = partial(words.count, guide=guide, boundary_weights=weights, settings=settings)
        strings = _counted(db, partial(_read_codes, db), words.letter_symbols, count, settings)
    return words.rank(strings, guide, known_words, settings, is_own_source=is_own_source)


def in_tokens(db: Database, source_db: Database, settings: CandidateSettings) -> Candidates:
    """Return the strings of tokens that may be terms."""
    reader = TokenReader(Index(db))
    source_index = Index(source_db)
    source = (reader if source_db is db else TokenReader(source_index)).read(even_sample(source_index.sentences))
    tag_names = source.tag_names.to_pylist()  # the first stands for no tag
    nominal_tags = candidates.usual_tags(tag_names, source.tags, source.kinds != OTHER)
    tags = candidates.chosen_tags(asked=settings.pos, present=tag_names[1:], usual=nominal_tags)
    totals = supplied.totals(db)
    if totals:
        note("These terms are among the repeated strings that Spark has counted, so they have no variants or examples.")
        strings = candidates.from_supplied(db, _TOKEN_STRINGS)
    else:
        count = partial(token_strings.count, source=contexts_of(source_index), settings=settings)
        strings = _counted(db, reader.read, partial(token_strings.symbols_of, settings=settings), count, settings)
    document_count = totals.get("documents", Index(db).documents.size)
    known_words = known_tokens(db, source_db, main_language(db))
    return token_strings.rank(strings, document_count, source, tags, known_words, settings)


def known_tokens(db: Database, source_db: Database, language: str) -> set[str]:
    """Return the words, in lower case, that make no term new: the source's, or else those of the built-in one."""
    if source_db is db:
        return general_words(language)
    return set(pc.utf8_lower(Index(source_db).values("word").strings).to_pylist())


def string_counter(sample: Database, source_db: Database, unit: str) -> StringCounter:
    """Return what counts the strings of any part of a corpus. It has all that it needs of the source, and pickles."""
    if unit == "token":
        return partial(_supply_token_strings, contexts_of(Index(source_db)))
    settings = CandidateSettings(min_frequency=2, max_length=DEFAULT_MAX_LENGTH[unit])  # those met once are too many
    guide = read_guide(sample, source_db, settings)
    return partial(_supply_character_strings, guide, boundaries.train(guide.source), settings)


def _supply_token_strings(source: SourceContexts, db: Database) -> Iterator[pa.Table]:
    if len(Index(db).values("pos")) > 1:  # a part may be untagged, in a store that is tagged elsewhere
        settings = CandidateSettings(min_frequency=1, max_length=DEFAULT_MAX_LENGTH["token"])
        text = TokenReader(Index(db)).read(Index(db).sentences)
        yield from token_strings.count(text, source, settings, settings.min_frequency).to_supply(_TOKEN_STRINGS)


def _supply_character_strings(
    guide: Guide, boundary_weights: Array, settings: CandidateSettings, db: Database
) -> Iterator[pa.Table]:
    yield supplied.rows(_KNOWN_WORDS, *_count_tokenizer_words(db).columns)
    codes = _read_codes(db, Index(db).sentences)
    yield from words.count(codes, guide, boundary_weights, settings, settings.min_frequency).to_supply(
        _CHARACTER_STRINGS
    )


def _read_codes(db: Database, sentences: Ranges) -> Array:
    """Return some sentences that follow each other."""
    query = "SELECT text FROM _sentences WHERE start BETWEEN ? AND ? ORDER BY sent_id"
    return characters.encode(db.column(query, sentences.starts[[0, -1]].tolist()))


def _count_tokenizer_words(db: Database) -> pa.Table:
    """Return the `key` and `frequency` of the words that the tokenizer did not mark as missing from its dictionary."""
    is_known = "oov IS NULL" if "oov" in lexicon.extra_slots(db) else "true"
    return db.table(f"SELECT word AS key, count(*) AS frequency FROM tokens WHERE {is_known} GROUP BY word")


def _tokenizer_words(db: Database) -> set[str]:
    """Return the words of the whole corpus that its tokenizer knew."""
    counts = supplied.read(db, _KNOWN_WORDS) if supplied.totals(db) else _count_tokenizer_words(db)
    return set(counts["key"].to_pylist())
