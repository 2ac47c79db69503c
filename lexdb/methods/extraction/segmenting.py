"""`segment`: cut unspaced text into words, with or without those that `extract` found."""

import re

import numpy as np
import pyarrow as pa

from lexdb.base import progress
from lexdb.base.arrays import Array, normalized, slices, string_array
from lexdb.base.threads import parallel
from lexdb.errors import LexdbError
from lexdb.methods.extraction import boundaries, characters, markov
from lexdb.methods.extraction.candidate_search import rules_of, tagged_source
from lexdb.methods.extraction.characters import Tagged
from lexdb.methods.extraction.settings import ExtractSettings, SegmentSettings
from lexdb.methods.shared.vocabulary import read_vocabulary
from lexdb.store import runs, shards, supplied
from lexdb.store.database import Database


def _extracted(db: Database, source: Tagged) -> list[tuple[str, str, float]]:
    """At the count p·f·(source size / corpus size).

    The paper adds only the words that the source cannot account for.
    """
    if (settings := runs.latest_settings(db, "extract", ExtractSettings)) is None:
        raise LexdbError("No words have been extracted yet. Run `lexdb extract`, or give --no-extracted.")
    scale = len(source.codes) / db.value("SELECT sum(length(text) + 1) FROM _sentences")
    chosen = "accepted AND is_new" if settings.preset == "paper" else "alone > 0.4 * frequency"
    query = (
        f"SELECT word, pos, probability * alone * ? FROM _word_candidates JOIN _candidate_pos USING (word) "
        f"WHERE {chosen} ORDER BY ALL"
    )
    rows = db.rows(query, [scale])
    pattern = rules_of(db).get("excluded", "")
    # A function word has none of the open parts of speech, so it is offered under every tag that such words take.
    fits = np.array([bool(re.fullmatch(pattern, word)) for word in source.words])
    types = np.unique(
        np.column_stack([source.word_of, source.tag_of])[fits[source.word_of] & (source.tag_of >= 0)], axis=0
    )[:, 1]
    shares = normalized(np.sqrt(np.bincount(types, minlength=len(source.tags))))
    closed = [(tag, share) for tag, share in zip(source.tags, shares.tolist(), strict=True) if share]
    return [
        (word, tag, count * share)
        for word, pos, count in rows
        for tag, share in (closed if re.fullmatch(pattern, word) else [(pos, 1.0)])
    ]


def _bonus(weights: Array, codes: Array, added: list[tuple[str, str, float]]) -> Array:
    """The boundary model's say. Around an added word it may not speak against that word."""
    odds = boundaries.log_odds(weights, codes)
    for length, starts, _ in characters.occurrences(codes, sorted({word for word, _, _ in added})):
        for offset in range(length + 1):
            odds[starts + offset] = (
                np.maximum(odds[starts + offset], 0) if offset in (0, length) else np.minimum(odds[starts + offset], 0)
            )
    return odds


def run(db: Database, source_db: Database, settings: SegmentSettings) -> pa.Table:
    read_vocabulary(db)
    supplied.refuse(db, "be segmented")
    with runs.recording(db, "segment", settings):
        source, is_paper = tagged_source(source_db, db), settings.preset == "paper"
        extracted = runs.latest(db, "extract") is not None if settings.extracted is None else settings.extracted
        added = _extracted(db, source) if extracted else []
        model = markov.train(source, added, not is_paper)
        weights, parts = None if is_paper else boundaries.train(source), shards.ranges(db, 1 << 21)
        db.run("DELETE FROM _segments")
        for step in progress.steps("Segmenting", len(parts)):
            ids, texts = db.arrays(
                "SELECT sent_id, text FROM _sentences WHERE start >= ? AND start < ? ORDER BY sent_id", parts[step]
            )
            codes = characters.encode(texts.tolist())
            bonus = np.zeros(len(codes)) if weights is None else _bonus(weights, codes, added)
            _write_segments(db, model, source, ids, codes, bonus)
    return db.table(
        """SELECT pos, count(*) AS tokens, count(DISTINCT word) AS words,
                  any_value(word ORDER BY sent_id, start) AS first
           FROM _segments GROUP BY pos ORDER BY tokens DESC, pos"""
    )


def _write_segments(db: Database, model: markov.Model, source: Tagged, ids: Array, codes: Array, bonus: Array) -> None:
    breaks = np.flatnonzero(codes == characters.BREAK)

    def some(lines: slice) -> tuple[Array, ...]:
        part = slice(breaks[lines.start], breaks[lines.stop] + 1)
        starts, stops, tags = markov.segment(model, codes[part], bonus[part])
        return starts + part.start, stops + part.start, tags

    starts, stops, tags = map(np.concatenate, zip(*parallel(some, slices(len(ids), 10_000)), strict=True))
    lines = breaks.searchsorted(starts) - 1
    found = {
        "sent_id": ids[lines],
        "start": starts - breaks[lines] - 1,
        "stop": stops - breaks[lines] - 1,
        "pos": string_array(source.tags).take(tags),
    }
    query = """INSERT INTO _segments SELECT sent_id, f.start, f.stop, substr(text, f.start + 1, f.stop - f.start), pos
               FROM found f JOIN _sentences USING (sent_id) ORDER BY sent_id, f.start"""
    db.run(query, found=found)
