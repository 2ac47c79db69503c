"""Reading a tagged corpus, to learn from it."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, index_in, offsets_of, string_array, unchunked
from lexdb.base.sparse import pair_counts
from lexdb.errors import LexdbError
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.passages import transition_pairs
from lexdb.methods.shared.source import Source, annotation_key
from lexdb.methods.shared.universal_tags import UniversalTags
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text import languages
from lexdb.text.tokenizer import tokenize
from lexdb.text.writing import FUSED, FUSED_FORM

_MOST_TOKENS = 3_000_000  # of a larger corpus, a sample of whole sentences is read
_MOST_TAGS = 1000  # more than these suggest that the wrong column was read as the tags


class Tagged(NamedTuple):
    """The sentences of a source, with words and tags numbered as the `Source` has them."""

    words: Array  # (tokens,)
    tags: Array  # (tokens,): -1 where a token has none
    universal_tags: Array  # (tokens,): numbered as `UniversalTags` has them, or -1
    bounds: Array  # (sentences + 1,): where each sentence begins among the tokens, and where the last one ends


def fused_words(db: Database) -> pa.Table:
    """Return the start, stop and form of the words that a corpus has in parts and raw text has whole, such as "du"."""
    query = "SELECT start, stop, attributes->>$field AS form FROM _regions WHERE name = $name AND form != ''"
    fused = db.table(query, {"name": FUSED, "field": FUSED_FORM})
    if not len(fused):
        return fused
    language = languages.language(main_language(db))
    return fused.filter(tokenize(unchunked(fused["form"]), language).lengths == 1)


def _tagged_tokens(db: Database) -> pa.Table:
    """Return the tokens of the tagged sentences, with the files' own tags where there are any, else the tagger's."""
    table = "_tokens" if db.value("SELECT count(pos) FROM _tokens") else "_annotated"
    query = named("tagging/source").format(tokens=table)
    tokens = db.table(query, {"most_tokens": _MOST_TOKENS}, fused=fused_words(db))
    if not len(tokens):
        raise LexdbError(
            f"{db.path.name} has no tags, so it cannot be a source. Ingest CoNLL-U or vertical files with tags."
        )
    return tokens


def read_source(db: Database) -> tuple[Source, Tagged]:
    """Return a tagged corpus as a source that has no network yet, and the sentences that it was counted from."""
    tokens = _tagged_tokens(db)
    words = db.column("SELECT word FROM tagged GROUP BY word ORDER BY count(*) DESC, word", tagged=tokens)
    tags = db.column("SELECT DISTINCT pos FROM tagged WHERE pos NOT NULL ORDER BY pos", tagged=tokens)
    if len(tags) > _MOST_TAGS:
        raise LexdbError(f"{db.path.name} has {len(tags):,} tags, over the limit of {_MOST_TAGS}. Check its --columns.")
    _, sentence_lengths = np.unique(tokens["sent_id"].to_numpy(), return_counts=True)
    word_numbers = index_in(tokens["word"], words)
    tag_numbers = index_in(tokens["pos"], tags)
    bounds = offsets_of(sentence_lengths)
    edge = len(tags)
    before, after = transition_pairs(tag_numbers, bounds, edge)
    keys = {"word": string_array(words), "key": string_array(map(annotation_key, words))}
    source = Source(
        language=main_language(db),
        tags=tags,
        words=words,
        counts=pair_counts(word_numbers, tag_numbers, (len(words), len(tags))),
        transitions=pair_counts(before, after, (edge + 1, edge + 1)).toarray(),
        annotations=db.column(named("tagging/annotations"), tagged=tokens, keys=keys),
    )
    universal_tags = index_in(tokens["upos"], string_array(UniversalTags(source).names))
    return source, Tagged(word_numbers, tag_numbers, universal_tags, bounds)
