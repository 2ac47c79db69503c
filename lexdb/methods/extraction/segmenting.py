"""`segment`: cut unspaced text into words, with or without those that `extract` found."""

import re

import numpy as np
import pyarrow as pa

from lexdb.base import progress
from lexdb.base.arrays import Array, normalized, slices, string_array
from lexdb.base.threads import parallel
from lexdb.errors import LexdbError
from lexdb.methods.extraction import boundaries, characters, lattice, markov
from lexdb.methods.extraction.guide import Morphemes, read_morphemes, read_rules
from lexdb.methods.extraction.lattice import Segments
from lexdb.methods.extraction.markov import AddedWord
from lexdb.methods.extraction.settings import ExtractSettings, SegmentSettings
from lexdb.methods.shared.vocabulary import read_vocabulary
from lexdb.store import runs, shards, supplied
from lexdb.store.database import Database
from lexdb.store.sql_text import named

# By default, a candidate joins the dictionary if more than this share of its occurrences are one whole word. The gain
# needs precise words: fragments in the dictionary make the segmenting worse.
_LEAST_WHOLE_SHARE = 0.4

_TOKENS_AT_ONCE = 1 << 21  # bounds the memory
_SENTENCES_AT_ONCE = 10_000  # a thread's share

_SENTENCES_QUERY = "SELECT sent_id, text FROM _sentences WHERE start >= ? AND start < ? ORDER BY sent_id"


def run(db: Database, source_db: Database, settings: SegmentSettings) -> pa.Table:
    """Segment and tag all the sentences, write their words, and return a summary for each part of speech."""
    read_vocabulary(db)  # refuses a corpus that has no text
    supplied.refuse(db, "be segmented")
    is_paper = settings.preset == "paper"
    with runs.recording(db, "segment", settings):
        source = read_morphemes(db, source_db)
        adds_extracted = settings.extracted
        if adds_extracted is None:
            adds_extracted = runs.latest(db, "extract") is not None
        added = _extracted_words(db, source) if adds_extracted else []
        model = markov.train(source, added, lexicalised=not is_paper)
        boundary_weights = None if is_paper else boundaries.train(source)

        parts = shards.ranges(db, _TOKENS_AT_ONCE)
        db.run("DELETE FROM _segments")
        for step in progress.steps("Segmenting", len(parts)):
            sentence_ids, texts = db.arrays(_SENTENCES_QUERY, parts[step])
            codes = characters.encode(texts.tolist())
            bonuses = np.zeros(len(codes)) if boundary_weights is None else _bonuses(boundary_weights, codes, added)
            _write(db, _segment_in_threads(model, codes, bonuses), codes, sentence_ids, source.tags)
    return db.table(named("extraction/segment_summary"))


def _extracted_words(db: Database, source: Morphemes) -> list[AddedWord]:
    """Return the extracted words that join the dictionary, each at the paper's count p·f·(source size / corpus size).

    The preset of the run of `extract` decides which do. The paper adds only those that the source cannot account for.
    """
    extract_settings = runs.latest_settings(db, "extract", ExtractSettings)
    if extract_settings is None:
        raise LexdbError("No words have been extracted yet. Run `lexdb extract`, or give --no-extracted.")
    is_paper = extract_settings.preset == "paper"
    is_chosen = "accepted AND is_new" if is_paper else f"alone > {_LEAST_WHOLE_SHARE} * frequency"
    corpus_size = db.value("SELECT sum(length(text) + 1) FROM _sentences")  # with line breaks, as in the source's codes
    query = f"""
        SELECT word, pos, probability * alone * ?
        FROM _word_candidates JOIN _candidate_pos USING (word)
        WHERE {is_chosen} ORDER BY ALL"""
    rows = db.rows(query, [len(source.codes) / corpus_size])

    function_pattern = re.compile(read_rules(db).excluded)
    function_tags = _function_tag_shares(source, function_pattern)
    added = []
    for word, pos, frequency in rows:
        # A function word has none of the open parts of speech, so it is offered under every tag that such words take.
        if function_pattern.fullmatch(word):
            added += [AddedWord(word, tag, frequency * share) for tag, share in function_tags.items()]
        else:
            added.append(AddedWord(word, pos, frequency))
    return added


def _function_tag_shares(source: Morphemes, function_pattern: re.Pattern[str]) -> dict[str, float]:
    """Return the tags of the source's words that match, with shares by the square root of how many words have each."""
    word_matches = np.array([bool(function_pattern.fullmatch(word)) for word in source.words])
    is_example = word_matches[source.word_of] & source.is_tagged
    pairs = np.column_stack([source.word_of[is_example], source.tag_of[is_example]])
    _, tags = np.unique(pairs, axis=0).T
    shares = normalized(np.sqrt(np.bincount(tags, minlength=len(source.tags))))
    return {tag: share for tag, share in zip(source.tags, shares.tolist(), strict=True) if share}


def _bonuses(boundary_weights: Array, codes: Array, added: list[AddedWord]) -> Array:
    """Return the boundary model's log odds at each place, but 0 where they would speak against an added word."""
    odds = boundaries.log_odds(boundary_weights, codes)
    words = sorted({entry.word for entry in added})
    for matches in characters.occurrences(codes, words):
        for offset in range(matches.length + 1):
            places = matches.starts + offset
            if offset in (0, matches.length):
                odds[places] = np.maximum(odds[places], 0)
            else:
                odds[places] = np.minimum(odds[places], 0)
    return odds


def _segment_in_threads(model: markov.Model, codes: Array, bonuses: Array) -> Segments:
    """Return what `lattice.segment` does, with the sentences shared out among the threads."""
    breaks = np.flatnonzero(codes == characters.BREAK)

    def segment_part(sentences: slice) -> Segments:
        start = breaks[sentences.start]
        stop = breaks[sentences.stop] + 1
        segments = lattice.segment(model, codes[start:stop], bonuses[start:stop])
        return Segments(starts=segments.starts + start, stops=segments.stops + start, tags=segments.tags)

    parts = parallel(segment_part, slices(len(breaks) - 1, _SENTENCES_AT_ONCE))
    return Segments(
        starts=np.concatenate([part.starts for part in parts]),
        stops=np.concatenate([part.stops for part in parts]),
        tags=np.concatenate([part.tags for part in parts]),
    )


def _write(db: Database, segments: Segments, codes: Array, sentence_ids: Array, tags: list[str]) -> None:
    """Add the segments of the text `codes`, whose sentences have the given ids, to the file."""
    sentence_starts = np.flatnonzero(codes == characters.BREAK) + 1
    sentences = sentence_starts.searchsorted(segments.starts, side="right") - 1
    spans = {
        "sent_id": sentence_ids[sentences],
        "start": segments.starts - sentence_starts[sentences],
        "stop": segments.stops - sentence_starts[sentences],
        "pos": string_array(tags).take(segments.tags),
    }
    db.run(named("extraction/insert_segments"), spans=spans)
