"""`extract` and `segment`: read the text and the source, and write what was found."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb import progress
from lexdb.arrays import Array, normalized, numpy, parallel, slices, strings
from lexdb.errors import LexdbError, UsageError, near_miss
from lexdb.methods import counts
from lexdb.methods.counts import Names, Sparse
from lexdb.methods.extraction import boundaries, characters, markov, simplex, terms, words
from lexdb.methods.extraction.candidates import Extraction
from lexdb.methods.extraction.characters import Tagged
from lexdb.methods.tagging.step import english_words
from lexdb.methods.tagging.training import read_source
from lexdb.search.index import Index
from lexdb.stats.relations import tag_patterns
from lexdb.store import lexicon, runs, shards
from lexdb.store.database import Database
from lexdb.text import languages

PAPER_THRESHOLD, DEFAULT_THRESHOLD = 0.25, 0.2


def _tagged(db: Database, own: Database) -> Tagged:
    if db is own and not db.value("SELECT count(pos) FROM _annotated"):
        cure = "Give a tagged corpus as --source. For Japanese, you can instead install the ja extra and ingest again."
        raise LexdbError(f"{db.path.name} has no tags to learn environments from. {cure}")
    source, tagged = read_source(db)
    return Tagged.of(source.words, tagged.words, source.tags, tagged.tags, tagged.bounds)


def _chosen_tags(asked: tuple[str, ...], present: list[str], usual: list[str]) -> list[str]:
    for tag in asked:
        if tag not in present:
            raise UsageError(f"The source has no tag {tag!r}. {near_miss(tag, present)}")
    if not (asked or usual):
        raise LexdbError("The source has no nouns that lexdb can tell. Name the parts of speech with --pos.")
    return list(dict.fromkeys(asked)) or usual


def _in_characters(db: Database, source_db: Database, settings: dict[str, Any]) -> Extraction:
    source = _tagged(source_db, db)
    rules = languages.data(counts.main_language(db), "language").get("extraction", {})
    rare = (np.bincount(source.word_of)[source.word_of] == 1) & (source.tag_of >= 0)
    sizes = np.bincount(source.tag_of[rare if rare.any() else source.tag_of >= 0])
    most_open = [source.tags[tag] for tag in np.argsort(-sizes, kind="stable")[:5] if sizes[tag]]
    tags = _chosen_tags(
        settings["pos"], source.tags, [tag for tag in rules.get("open", "").split() if tag in source.tags] or most_open
    )
    known = set(source.words)
    if source_db is db:
        marked = "oov IS NULL" if "oov" in lexicon.extra_slots(db) else "true"
        known = set(db.column(f"SELECT DISTINCT word FROM tokens WHERE {marked}"))
    codes = characters.encode(db.column("SELECT text FROM _sentences ORDER BY sent_id"))
    return words.extract(codes, source, tags, known, source_db is db, rules, settings)


def _tokens(db: Database) -> terms.Tokens:
    index = Index(db)
    attribute, patterns = tag_patterns(index)
    kinds = [
        next((n for n, kind in enumerate(("noun", "adjective"), 1) if re.fullmatch(patterns[kind], tag)), 0)
        for tag in index.values(attribute).strings.to_pylist()
    ]
    names, spellings = Names(index, "word"), index.values("word").strings
    of_word = names.of_id * numpy(pc.match_substring_regex(spellings, r"\pL"))
    of_lemma = names.numbers(index.values("lemma").strings.to_pylist())
    parts = []
    for positions, bounds in counts.passages(index, "Reading tokens", 1 << 22):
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
    return terms.Tokens(own, spellings, items, tags, index.values("pos").strings, kind, documents)


def _in_tokens(db: Database, source_db: Database, settings: dict[str, Any]) -> Extraction:
    text = _tokens(db)
    source = text if source_db is db else _tokens(source_db)
    names, sizes = source.tag_names.to_pylist(), np.bincount(source.tags, minlength=len(source.tag_names))
    nominal = np.bincount(source.tags, source.kinds != terms.OTHER, len(names)) > sizes / 2
    tags = _chosen_tags(
        settings["pos"], names[1:], sorted(names[tag] for tag in np.flatnonzero(nominal & (sizes > sizes.sum() / 200)))
    )
    known = english_words() if source_db is db else set(pc.utf8_lower(source.spellings).to_pylist())
    return terms.extract(text, source, tags, known, settings)


def _write_environments(
    db: Database, table: str, key: str, names: list[str], matrix: Sparse, contexts: list[str]
) -> None:
    db.run(f"DELETE FROM {table}")
    every, labels = strings(names), strings(contexts)
    for part in slices(len(names), 50_000):
        cells = matrix[part].tocoo()
        sides, columns = np.divmod(cells.col, len(contexts))
        rows = {
            key: every.take(cells.row + part.start),
            "side": strings(["left", "right"]).take(sides),
            "context": labels.take(columns),
        }
        db.insert(table, rows | {"probability": cells.data})


def extract(db: Database, source_db: Database, given: dict[str, Any]) -> pa.Table:
    size, is_paper = int(counts.vocabulary(db).frequencies.sum()), given["preset"] == "paper"
    unit = given["unit"] or ("token" if languages.language(counts.main_language(db)).spaced else "character")
    if unit == "character":
        size = db.value("SELECT sum(length(text)) FROM _sentences")
    settings = given | {
        "min_frequency": given["min_frequency"] or (10 if is_paper else int(np.clip(size // 500_000, 2, 10))),
        "max_length": given["max_length"] or (20 if unit == "character" else 6),
    }
    with runs.recording(db, "extract", given):
        result = (_in_characters if unit == "character" else _in_tokens)(db, source_db, settings)
        found = result.found
        progress.report("Solving for parts of speech")
        measures, mixtures = simplex.word_measures(found.environments, result.pos_environments)
        if is_paper:
            scores, accepted = (
                -measures,
                measures < (PAPER_THRESHOLD if given["threshold"] is None else given["threshold"]),
            )
        else:
            # With few occurrences the measure is high by chance alone, by about 2/f.
            scores = found.merits * np.exp(-0.5 * np.maximum(0, measures - 2 / found.frequencies))
            accepted = scores >= (DEFAULT_THRESHOLD if given["threshold"] is None else given["threshold"])
            mixtures = normalized(mixtures + result.known_tags)
        every, (rows, columns) = strings(found.words), np.nonzero(mixtures > 1e-9)
        figures = {
            "frequency": found.frequencies,
            "word_measure": measures,
            "score": scores,
            "accepted": accepted,
            "is_new": result.is_new,
        }
        db.replace(
            "_word_candidates", {"word": every, "alone": found.frequencies if is_paper else found.alone} | figures
        )
        db.replace(
            "_candidate_pos",
            {
                "word": every.take(rows),
                "pos": strings(result.tags).take(columns),
                "probability": mixtures[rows, columns],
            },
        )
        _write_environments(db, "_string_environments", "word", found.words, found.environments, result.contexts)
        _write_environments(
            db, "_pos_environments", "pos", result.tags, sp.csr_array(result.pos_environments), result.contexts
        )
    only_new = (unit == "character" and source_db is db) if given["new"] is None else given["new"]
    return db.table("SELECT * FROM terms WHERE is_new OR NOT ?", [only_new])


def _extracted(db: Database, source: Tagged) -> list[tuple[str, str, float]]:
    """At the count p·f·(source size / corpus size).

    The paper adds only the words that the source cannot account for.
    """
    if (settings := runs.latest(db, "extract")) is None:
        raise LexdbError("No words have been extracted yet. Run `lexdb extract`, or give --no-extracted.")
    scale = len(source.codes) / db.value("SELECT sum(length(text) + 1) FROM _sentences")
    chosen = "accepted AND is_new" if settings["preset"] == "paper" else "alone > 0.4 * frequency"
    query = (
        f"SELECT word, pos, probability * alone * ? FROM _word_candidates JOIN _candidate_pos USING (word) "
        f"WHERE {chosen} ORDER BY ALL"
    )
    rows = db.rows(query, [scale])
    pattern = languages.data(counts.main_language(db), "language").get("extraction", {}).get("excluded", "")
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


def segment(db: Database, source_db: Database, settings: dict[str, Any]) -> pa.Table:
    counts.vocabulary(db)
    with runs.recording(db, "segment", settings):
        source, is_paper = _tagged(source_db, db), settings["preset"] == "paper"
        extracted = runs.latest(db, "extract") is not None if settings["extracted"] is None else settings["extracted"]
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
        """SELECT pos, count(*) AS tokens, count(DISTINCT word) AS words, any_value(word
           ORDER BY sent_id, start) AS first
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
        "pos": strings(source.tags).take(tags),
    }
    query = """INSERT INTO _segments SELECT sent_id, f.start, f.stop, substr(text, f.start + 1, f.stop - f.start), pos
               FROM found f JOIN _sentences USING (sent_id) ORDER BY sent_id, f.start"""
    db.run(query, found=found)
