"""What guides the work in characters: the morphemes of a tagged source, and the rules of the language."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array, offsets_of
from lexdb.errors import LexdbError
from lexdb.methods.extraction import characters
from lexdb.methods.extraction.candidates import chosen_tags
from lexdb.methods.extraction.settings import CandidateSettings
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.tagged_text import read_source
from lexdb.search.index import Index
from lexdb.store.database import Database
from lexdb.text import languages

# What is taken from the source where the language has no rules.
_MOST_OPEN_TAGS = 5  # as many as the paper has open classes
_MOST_CONTEXT_MORPHEMES = 400  # more make environments finer, and so sparser


class Morphemes(NamedTuple):
    """The tokens of a source, and its text as they spell it with no spaces between them."""

    codes: Array  # (places,)
    starts: Array  # (morphemes,): each one's first place
    stops: Array  # (morphemes,): the place after each one
    words: list[str]  # distinct, commonest first
    word_of: Array  # (morphemes,): indices into `words`
    tags: list[str]
    tag_of: Array  # (morphemes,): indices into `tags`, or -1 for none
    bounds: Array  # (sentences + 1,): each sentence's first morpheme, and then the number of morphemes

    @property
    def is_tagged(self) -> Array:
        """Whether each morpheme has a tag."""
        return self.tag_of >= 0

    @property
    def is_rare(self) -> Array:
        """Whether each morpheme is the only occurrence of its word. These show what new words are like."""
        return np.asarray(np.bincount(self.word_of)[self.word_of] == 1)


class Rules(NamedTuple):
    """The table `extraction` of a language's language.toml. Each rule may be missing."""

    contexts: str | None  # the pattern of the morphemes that serve as contexts
    excluded: str  # the pattern of strings that are written as function words are, and so are no candidates
    open_tags: list[str]  # the parts of speech that new words take


class Guide(NamedTuple):
    """What a source and a language say of words."""

    source: Morphemes
    rules: Rules
    tags: list[str]  # that a new word may have
    context_morphemes: list[str]  # none where a context is a fixed number of characters


def read_rules(db: Database) -> Rules:
    """Return the rules of the corpus's main language."""
    table = languages.data(main_language(db), "language").get("extraction", {})
    return Rules(
        contexts=table.get("contexts"),
        excluded=table.get("excluded", ""),
        open_tags=table.get("open", "").split(),
    )


def read_morphemes(db: Database, source_db: Database) -> Morphemes:
    """Return the morphemes of the source for the corpus `db`, which may be its own source if it is tagged."""
    if source_db is db and len(Index(db).values("pos")) == 1:  # the one value stands for no tag
        cure = "Give a tagged corpus as --source. For Japanese, you can instead install the ja extra and ingest again."
        raise LexdbError(f"{db.path.name} has no tags to learn environments from. {cure}")
    source, tokens = read_source(source_db)
    word_lengths = np.array(list(map(len, source.words)))
    lengths = word_lengths[tokens.words]
    breaks_before = np.repeat(np.arange(1, len(tokens.bounds)), np.diff(tokens.bounds))
    starts = offsets_of(lengths)[:-1] + breaks_before
    return Morphemes(
        codes=_unspaced_codes(source.words, tokens.words, tokens.bounds),
        starts=starts,
        stops=starts + lengths,
        words=source.words,
        word_of=tokens.words,
        tags=source.tags,
        tag_of=tokens.tags,
        bounds=tokens.bounds,
    )


def _unspaced_codes(words: list[str], word_of: Array, bounds: Array) -> Array:
    """Return the field `codes` of `Morphemes`, from three of the others."""
    spellings = [words[word] for word in word_of.tolist()]
    sentences = ["".join(spellings[start:stop]) for start, stop in pairwise(bounds.tolist())]
    return characters.encode(sentences)


def _open_tags(source: Morphemes, rules: Rules) -> list[str]:
    """Return the source's tags that the rules call open, or else those that its rare words most often have."""
    named_tags = [tag for tag in rules.open_tags if tag in source.tags]
    if named_tags:
        return named_tags
    is_example = source.is_rare & source.is_tagged
    if not is_example.any():
        is_example = source.is_tagged
    frequencies = np.bincount(source.tag_of[is_example])
    commonest = np.argsort(-frequencies, kind="stable")[:_MOST_OPEN_TAGS]
    return [source.tags[tag] for tag in commonest if frequencies[tag]]


def _context_morphemes(source: Morphemes, rules: Rules, open_tags: Sequence[str]) -> list[str]:
    """Return the source's words that the rules make contexts, or else the commonest that mostly lack an open tag."""
    if rules.contexts:
        return [word for word in source.words if re.fullmatch(rules.contexts, word)]
    is_open = np.isin(source.tag_of, [source.tags.index(tag) for tag in open_tags])
    closed_frequencies = np.bincount(source.word_of, ~is_open)
    closed_words = np.flatnonzero(closed_frequencies > np.bincount(source.word_of) / 2)
    return [source.words[word] for word in closed_words[:_MOST_CONTEXT_MORPHEMES]]


def read_guide(db: Database, source_db: Database, settings: CandidateSettings) -> Guide:
    """Return the guide to the words of the corpus `db`."""
    source = read_morphemes(db, source_db)
    rules = read_rules(db)
    tags = chosen_tags(asked=settings.pos, present=source.tags, usual=_open_tags(source, rules))
    context_morphemes = [] if settings.context else _context_morphemes(source, rules, tags)
    return Guide(source=source, rules=rules, tags=tags, context_morphemes=context_morphemes)
