"""`tag`: adapt a source to the corpus, tag it, and write the lexicon, the transitions and each token's tags."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from lexdb.base import progress
from lexdb.base.arrays import Array, index_in, normalized, string_array
from lexdb.base.sparse import Sparse, summing_matrix
from lexdb.errors import LexdbError, near_miss
from lexdb.methods.shared.language import english_source_path, is_english, main_language
from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.passages import neighbor_values, passages
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.tagged_text import read_source
from lexdb.methods.shared.vocabulary import lowered_frequencies, read_vocabulary
from lexdb.methods.tagging import affixes, neighbors, taggers, training
from lexdb.methods.tagging.lexicon import RARE, closed_words
from lexdb.methods.tagging.settings import TagSettings
from lexdb.methods.tagging.taggers import Field, Tagger
from lexdb.search.index import Index
from lexdb.store import lexicon, runs, shards, supplied
from lexdb.store.database import Database
from lexdb.store.queries import named
from lexdb.text.tables import read_sheet

_EDGES = ("<s>", "</s>")


def load_source(db: Database, other: Database | None, needs_network: bool, seed: int) -> Source:
    if other is not None:
        source, tagged = read_source(other)
        with threadpool_limits(1):
            return training.train(db, source, tagged, seed) if needs_network else source
    if not is_english(db):
        language = main_language(db)
        cure = "Give a tagged corpus of that language as --source, or ingest with --language en if it is English."
        raise LexdbError(
            f"The built-in tagger is for English, and the language of {db.path.name} is {language!r}. {cure}"
        )
    with np.load(english_source_path(), allow_pickle=False) as arrays:
        return Source.of(dict(arrays))


def _fixes(db: Database, source: Source) -> tuple[dict[str, Array], dict[tuple[str, str], str]]:
    allowed: dict[str, Array] = {}
    lemmas = {}
    for word, pos, lemma in db.rows("SELECT word, pos, lemma FROM tag_fixes WHERE word NOT NULL ORDER BY ALL"):
        if pos not in source.tags:
            advice = near_miss(str(pos), source.tags)
            raise LexdbError(
                f"The fix for {word!r} has the tag {pos!r}, which the source lacks. {advice} Mend it in tag_fixes."
            )
        allowed.setdefault(word, np.zeros(len(source.tags)))[source.tags.index(pos)] = 1
        if lemma:
            lemmas[word, pos] = lemma
    return allowed, lemmas


def _add_fixes(db: Database, table: Any) -> None:
    sheet = read_sheet(table, ["word", "pos"])
    lemmas = next((cells for name, cells in sheet.columns.items() if name.lower() == "lemma"), [""] * len(sheet.lines))
    fixes = {
        "word": string_array(sheet.columns["word"]),
        "pos": string_array(sheet.columns["pos"]),
        "lemma": string_array(cell or None for cell in lemmas),
    }
    db.run("DELETE FROM tag_fixes WHERE word IN (SELECT word FROM fixes)", fixes=fixes)
    db.insert("tag_fixes", fixes)


def _neighbors(field: Field, source: Source, settings: TagSettings) -> dict[str, Array]:
    """Write each common word's related forms and nearest source words. Returns the mean of those words' tags."""
    db, used, (rows, tags) = field.index.db, taggers.affixes_of(source, settings.preset == "paper"), source.lowered
    progress.report("Relating words")
    in_source = dict(zip(rows, tags.sum(1).tolist(), strict=True))
    least = min(RARE, max(in_source.values()))

    def described(frequencies: dict[str, int], floor: int, left_out: set[str]) -> tuple[list[str], Sparse, pa.Table]:
        # Rarest first: of source words that are equally near, those are the more like a field's unknown ones.
        words = [w for w, f in frequencies.items() if f >= floor and w.isalpha() and len(w) > 2 and w not in left_out]
        words.sort(key=lambda word: (frequencies[word], word))
        related = affixes.related_words(db, frequencies, used, floor)
        matrix = affixes.frequency_matrix(related, words, used)
        return words, affixes.with_own(matrix, [frequencies[word] for word in words], used), related

    words, vectors, related = described(field.lexicon, settings.min_frequency, set())
    exemplars, exemplar_vectors, _ = described(in_source, least, closed_words(source))
    db.replace("_related_words", related)
    db.run("DELETE FROM _nearest_source_words")
    if not words or not exemplars:
        return {}
    found, distances = neighbors.nearest(vectors, exemplar_vectors, settings.distance, settings.neighbors)
    shares = normalized(tags[[rows[word] for word in exemplars]])
    listed = string_array(
        " ".join(source.tags[t] for t in np.argsort(-row, kind="stable") if row[t] >= 0.02) for row in shares
    )
    own = string_array(words).take(np.repeat(np.arange(len(words)), found.shape[1]))
    nearest = {
        "word": own,
        "source_word": string_array(exemplars).take(found.ravel()),
        "distance": distances.ravel(),
        "tags": listed.take(found.ravel()),
    }
    db.insert("_nearest_source_words", nearest)
    return dict(zip(words, shares[found].mean(1), strict=True)) if settings.preset == "paper" else {}


def _watcher(field: Field, source: Source, run: runs.Run) -> Callable[[int, Tagger, float | None], None]:
    """Where the files brought tags, each iteration is scored against them. Training never sees the scores."""
    positions, ids = field.index.db.arrays(
        "SELECT cpos, pos FROM _tokens WHERE pos NOT NULL ORDER BY cpos LIMIT 1000000"
    )
    gold = index_in(field.index.values("pos").strings, source.tags)[ids]

    def watch(iteration: int, tagger: Tagger, log_likelihood: float | None) -> None:
        if log_likelihood is not None:
            run.step(iteration - 1, "log-likelihood", log_likelihood)
        if len(positions):
            sentences, right = field.index.sentences.take(np.unique(field.index.sentences.locate(positions))), 0
            for places, bounds in passages(field.index, "Scoring", 1 << 18, sentences):
                scored = np.isin(positions, places)
                right += (
                    tagger.tag(field.words_at(places), bounds)[0][places.searchsorted(positions[scored])]
                    == gold[scored]
                ).sum()
            run.step(iteration, "accuracy", 100 * right / len(positions))

    return watch


def _write_tags(
    field: Field, source: Source, tagger: Tagger, fixed_lemmas: dict[tuple[str, str], str]
) -> tuple[Array, Array, pa.Table]:
    """Returns the expected tags of each word, the counts of transitions, and a summary of the tags."""
    db, words, k = field.index.db, field.vocabulary.words, len(source.tags)
    lemmatizer, pos_ids = Lemmatizer(source, field.lexicon), lexicon.intern(db, "pos", string_array(source.tags))
    interners = [lexicon.Interner(db, name) for name in ("lemma", "upos")]
    expected, transitions = np.zeros((len(words), k), np.float32), np.zeros((k + 1) ** 2, np.int64)
    done, annotations = np.full(1, -1), np.zeros((1, 2), np.int32)  # the pairs of word and tag so far, in order
    sizes = np.zeros(1, np.int64)
    for positions, bounds in passages(
        field.index, "Tagging", min(1 << 20, 50_000_000 // k), field.index.sentences.between(field.start, 1 << 62)
    ):
        tokens = field.words_at(positions)
        tags, probabilities = tagger.tag(tokens, bounds)
        used, local = np.unique(tokens, return_inverse=True)
        expected[used] += summing_matrix(local, len(used)).astype(probabilities.dtype) @ probabilities
        steps = np.append(neighbor_values(tags, bounds, -1, k) * (k + 1) + tags, tags[bounds[1:] - 1] * (k + 1) + k)
        transitions += np.bincount(steps, minlength=len(transitions))
        pairs, pair_of = np.unique(tokens.astype(np.int64) * k + tags, return_inverse=True)
        new = pairs[~np.isin(pairs, done, assume_unique=True)]
        found = []
        for word, tag in ((words[pair // k], source.tags[pair % k]) for pair in new.tolist()):
            lemma, upos = lemmatizer(word, tag)
            found.append((fixed_lemmas.get((word, tag)) or fixed_lemmas.get((word.lower(), tag)) or lemma, upos))
        ids = [own.encode(string_array(row[n] for row in found)).fill_null(0) for n, own in enumerate(interners)]
        order = np.argsort(done := np.append(done, new), kind="stable")
        done, annotations = done[order], np.vstack([annotations, np.column_stack(ids)])[order]
        sizes, places = np.append(sizes, 0 * new)[order], done.searchsorted(pairs)
        sizes[places] += np.bincount(pair_of)
        lemmas, universal = annotations[places][pair_of].T
        permille = np.rint(1000 * probabilities[np.arange(len(tags)), tags]).astype(np.int32)
        columns = {"lemma": pa.array(lemmas, mask=lemmas == 0), "upos": pa.array(universal, mask=universal == 0)}
        db.insert("_token_tags", {"cpos": positions, "pos": pos_ids[tags], "permille": permille, **columns})
    for interner in interners:
        interner.flush()
    shards.restamp(db, "tag_stamp", field.start)
    seen = {
        "word": string_array(words).take(done[1:] // k),
        "pos": string_array(source.tags).take(done[1:] % k),
        "n": sizes[1:],
    }
    return expected, transitions.reshape(k + 1, k + 1), db.table(named("tagging/summary"), pairs=seen)


def _write_lexicon(db: Database, source: Source, words: list[str], origins: list[str], tags: Array) -> None:
    rows, columns = np.nonzero(tags)
    entries = {
        "word": string_array(words).take(rows),
        "pos": string_array(source.tags).take(columns),
        "origin": string_array(origins).take(rows),
    }
    query = "INSERT INTO _domain_lexicon BY NAME SELECT * FROM entries ANTI JOIN _domain_lexicon USING (word)"
    db.run(query, entries=entries | {"probability": tags[rows, columns].astype(float)})


def _finish(
    field: Field, source: Source, tagger: Tagger, fixed_lemmas: dict[tuple[str, str], str], is_paper: bool
) -> tuple[Array, pa.Table]:
    with threadpool_limits(1):
        expected, transitions, summary = _write_tags(field, source, tagger, fixed_lemmas)
    words = field.vocabulary.words
    if tagger.entries:
        _write_lexicon(field.index.db, source, *tagger.entries)
    elif not is_paper:
        origins = ["fix" if word in field.fixed or word.lower() in field.fixed else "context" for word in words]
        _write_lexicon(field.index.db, source, words, origins, neighbors.cut_off(normalized(expected), 0.02))
    return normalized(transitions) if tagger.transitions is None else tagger.transitions, summary


def run(db: Database, source_db: Database | None, vocabulary_db: Database, settings: TagSettings) -> pa.Table:
    is_paper = settings.preset == "paper"
    # The fixes go to their own table, so a later run with these parameters does not need the file.
    with runs.recording(db, "tag", replace(settings, fixes=None)) as record:
        # The paper's lexicon can be made from counts alone; the network describes only the words that it will tag.
        vocabulary = read_vocabulary(db, None if is_paper else 0)
        if settings.fixes is not None:
            _add_fixes(db, settings.fixes)
        source = load_source(db, source_db, settings.adapt and not is_paper, settings.seed)
        fixed, fixed_lemmas = _fixes(db, source)
        frequencies = lowered_frequencies(*(read_vocabulary(db) if supplied.totals(db) else vocabulary)[:2])
        if vocabulary_db is not db:
            frequencies |= lowered_frequencies(*read_vocabulary(vocabulary_db)[:2])
        field = Field(Index(db), 0, vocabulary, frequencies, fixed)
        by_neighbors = _neighbors(field, source, settings)
        with threadpool_limits(1):
            if not settings.adapt:
                tagger = taggers.unadapted_tagger(field, source)
            elif is_paper:
                tagger = taggers.paper_tagger(field, source, by_neighbors, settings, _watcher(field, source, record))
            else:
                tagger = taggers.network_tagger(field, source, settings.seed, None)
        db.run("DELETE FROM _token_tags; DELETE FROM _domain_lexicon")
        transitions, summary = _finish(field, source, tagger, fixed_lemmas, is_paper and settings.adapt)
        rows, columns = np.nonzero(transitions)
        previous, following = (string_array([*source.tags, edge]) for edge in _EDGES)
        db.replace(
            "_tag_transitions",
            {
                "previous": previous.take(rows),
                "pos": following.take(columns),
                "probability": transitions[rows, columns],
            },
        )
        runs.save_model(db, "tag", tagger.stored)
    return summary


def stored_tagger(field: Field, stored: dict[str, Array], source: Source) -> Tagger:
    if "symbols" in stored:
        return taggers.stored_paper_tagger(field, source, stored)
    return (
        taggers.network_tagger(field, source, 0, stored)
        if "field_words" in stored
        else taggers.unadapted_tagger(field, source)
    )


def extend(db: Database) -> pa.Table:
    """Tag the documents that came after the last run, with its model."""
    settings, stored = runs.latest_settings(db, "tag", TagSettings), runs.load_model(db, "tag")
    if settings is None or stored is None:
        raise LexdbError("There is no stored tagger yet. Run `lexdb tag` without --new first.")
    with runs.recording(db, "tag", replace(settings, new=True)):
        start = db.value("SELECT coalesce(max(cpos) + 1, 0) FROM _token_tags")
        if not db.value("SELECT count(*) FROM _documents WHERE start >= ?", [start]):
            nothing = {"word": string_array([]), "pos": string_array([]), "n": np.zeros(0, np.int64)}
            return db.table(named("tagging/summary"), pairs=nothing)
        source = Source.of(stored)
        fixed, fixed_lemmas = _fixes(db, source)
        frequencies = lowered_frequencies(*read_vocabulary(db)[:2])
        field = Field(Index(db), start, read_vocabulary(db, start), frequencies, fixed)
        return _finish(field, source, stored_tagger(field, stored, source), fixed_lemmas, "symbols" in stored)[1]
