import itertools
import math
from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import ADJECTIVES, NOUNS, VERBS, column, rows, toy_text, vertical
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster import hierarchy
from scipy.special import xlogy

import lexdb
from lexdb.methods.classes import corpus_contexts, exchange, feedback, occurrences, paper, thesaurus
from lexdb.methods.classes.features import spelling_features
from lexdb.methods.classes.svd import truncated_svd
from lexdb.methods.classes.tree import Tree
from lexdb.search.index import Index


def groups(corpus):
    members = corpus.sql("SELECT list(word) FROM word_classes WHERE word = lower(word) GROUP BY class_id")[
        0
    ].to_pylist()
    return [set(words) for words in members]


@given(st.integers(0, 10_000), st.integers(2, 12), st.sampled_from([1, 2]))
def test_merging_equals_a_naive_recomputation(seed, size, formula):
    random = np.random.default_rng(seed)
    counts, f_c, n = random.random((size, 8)) * 9, random.integers(20, 99, 4), 1000

    def vector(members):
        f_w, f_cw = counts[members].sum(), counts[members].sum(0)
        cells = zip(f_cw, np.tile(f_c, 2), strict=True)
        v = np.array([math.log2(n * f / (c * f_w) + 1 if formula == 1 else n * (f + 1) / (c * f_w)) for f, c in cells])
        return v / np.linalg.norm(v)

    tree, clusters = paper.merge(counts, counts.sum(1), paper.Space(f_c, n, formula)), {k: [k] for k in range(size)}
    for step in range(size - 1):
        cosine, a, b = max(
            (vector(clusters[a]) @ vector(clusters[b]), a, b) for a, b in itertools.combinations(clusters, 2)
        )
        assert (set(tree.children[step]), tree.similarities[step]) == ({a, b}, pytest.approx(cosine))
        clusters[size + step] = clusters.pop(a) + clusters.pop(b)


def test_expansion_follows_the_paper():
    similarities, frequencies = np.array([[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]]), np.array([10, 40, 5])
    assert paper.expansion(similarities, frequencies)[0] == pytest.approx([1 / 3, 2 / 3, 0])


def test_positive_pmi_follows_its_formula():
    counts = np.array([[9, 1, 0], [1, 20, 2], [0, 2, 7]])
    context_shares = counts.sum(0) ** 0.75 / (counts.sum(0) ** 0.75).sum()
    expected = np.zeros((3, 3))
    for word, context in np.argwhere(counts):
        given_word = counts[word, context] / counts[word].sum()
        expected[word, context] = max(0, math.log(given_word / context_shares[context]) - 0.7)
    assert expected.any()
    assert thesaurus.positive_pmi(sp.csr_array(counts)).toarray() == pytest.approx(expected)


@pytest.mark.parametrize("size", [20, 90], ids=["exact", "iterated"])
def test_the_truncated_svd_equals_numpys(size):
    random = np.random.default_rng(0)
    matrix = random.standard_normal((size, size)) * 0.9 ** np.arange(size)
    expected_vectors, expected_values, _ = np.linalg.svd(matrix)
    vectors, values = truncated_svd(sp.csr_array(matrix, dtype=np.float32), 3)
    assert values == pytest.approx(expected_values[:3], rel=1e-3)
    assert abs(vectors.T @ expected_vectors[:, :3]) == pytest.approx(np.eye(3), abs=1e-2)


def test_sentences_are_padded_and_numbers_folded(make):
    with make(vertical("a 12 3.5|a|7% 1,000"))._read() as db:
        contexts = corpus_contexts.count(db, "paper", 2).contexts
    names = [*contexts.names, "pre2", "pre1", "post1", "post2"]

    def seen(word, distance):
        return {names[c]: n for c, n in enumerate(contexts.at(distance).toarray()[names.index(word)]) if n}

    assert seen("a", -2) == {"pre2": 2}
    assert seen("a", 2) == {"$real$": 1, "post2": 1}
    assert seen("$int$", -2) == {"pre1": 2}
    assert seen("$int$", -1) == {"a": 1, "$pct$": 1}


def test_relabelled_counts_equal_those_of_relabelled_text(make):
    def named(contexts):
        return [
            Counter({(contexts.names[a], contexts.names[b]): n for (a, b), n in p.todok().items() if n})
            for p in contexts.pairs
        ]

    with make(vertical("x x a x|b x"))._read() as db, make(vertical("p q a p|b q"))._read() as expected:
        counted = corpus_contexts.count(db, "paper", 2)
        positions = np.array([0, 1, 3, 5])
        windows = corpus_contexts.windows_at(Index(db), positions, counted.form_of_id, counted.contexts.size, 2)
        split = feedback.Split(positions, counted.contexts.size + np.array([0, 1, 0, 1]))
        relabelled = feedback.relabelled(counted.contexts, split, windows, ["p", "q"])
        assert named(relabelled) == named(corpus_contexts.count(expected, "paper", 2).contexts)


def test_exchange_ends_where_no_move_raises_the_bigram_likelihood(make, monkeypatch):
    monkeypatch.setattr(exchange, "_FEATURE_WEIGHTS", np.zeros(6))
    with make(toy_text(300))._read() as db:
        contexts = corpus_contexts.count(db, "default", 2).contexts
    settled = exchange.exchange(contexts, spelling_features(contexts.names, contexts.frequencies), 5)

    def likelihood(classes):
        after = contexts.class_counts(classes, 5, 1)
        first = contexts.class_counts(classes, 5, -1)[:, -1]
        return xlogy(after, after).sum() + xlogy(first, first).sum() - 2 * xlogy(after.sum(1), after.sum(1)).sum()

    for form, other in itertools.product(range(contexts.size), range(5)):
        assert likelihood(np.where(np.arange(contexts.size) == form, other, settled)) <= likelihood(settled) + 1e-6


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_classes_of_a_toy_language_are_found(make, preset):
    corpus = make(toy_text(1500))
    corpus.classes(preset=preset, classes=5 + (preset == "paper"))
    assert all(set(kind) in groups(corpus) for kind in (NOUNS, VERBS, ADJECTIVES))
    assert set(corpus.similar("binds", limit=5)["neighbor"].to_pylist()) == set(VERBS) - {"binds"}
    assert set(
        column(corpus, "SELECT neighbor FROM simsets WHERE word = 'cell' ORDER BY similarity DESC LIMIT 7")
    ) < set(NOUNS)
    [verbs] = column(corpus, "SELECT class_id FROM word_classes WHERE word = 'binds'")
    assert corpus.matches(f'[class="{verbs}"]').num_rows == 1500


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_new_word_is_placed_and_the_run_turns_stale(make, tmp_path, preset):
    corpus = make(toy_text(1500))
    corpus.classes(preset=preset, classes=6, tags=[{"word": "blocks", "pos": "V"}])
    (tmp_path / "new.txt").write_text(toy_text(600, 1).replace("binds", "wugs"))
    corpus.ingest(tmp_path / "new.txt")
    assert column(corpus, "SELECT stale FROM runs") == [True]
    assert corpus.place("wugs")["class_id"].to_pylist() == column(
        corpus, "SELECT class_id FROM classes WHERE pos = 'V'"
    )


def test_the_default_classes_every_token_and_repeats_itself(make):
    first, second = (make(toy_text(200) + " A zyx binds the cell.") for _ in range(2))
    assert first.classes().equals(second.classes())
    assert column(first, "SELECT count(*) FROM tokens ANTI JOIN token_classes USING (cpos)") == [0]
    assert column(first, "SELECT word FROM vocabulary ANTI JOIN word_classes USING (word)") == []
    assert ("the", -1) in rows(first.similar("cell", "gene").select(["context", "distance"]))


@pytest.mark.parametrize("options", [{}, {"preset": "paper", "expand": False}])
def test_a_word_with_two_uses_is_split_and_tags_spread(make, options, monkeypatch):
    monkeypatch.setattr(occurrences, "SAMPLE", 200)
    text = toy_text(1000)
    corpus, original = make(text.replace("binds", "duck").replace("cell", "duck")), make(text)
    truth = dict(rows(original.sql("SELECT cpos, word FROM tokens WHERE word IN ('binds', 'cell')")))
    known = [{"cpos": next(at for at in truth if truth[at] == word), "pos": word} for word in ("binds", "cell")]
    corpus.disambiguate("duck", classes=2, tags=known, **options)
    found = dict(rows(corpus.sql("SELECT cpos, pos FROM occurrence_classes")))
    assert found.keys() == truth.keys()
    assert sum(found[at] == truth[at] for at in truth) > (0.98 if not options else 0.7) * len(truth)


def test_feedback_settles_with_the_two_uses_in_two_classes(make):
    corpus = make(toy_text(1500).replace("binds", "duck").replace("cell", "duck"))
    corpus.classes(classes=5, split="duck", senses=2)
    assert column(corpus, "SELECT value FROM run_steps ORDER BY step")[-1] == 0
    query = "SELECT DISTINCT class_id FROM token_classes JOIN tokens USING (cpos) WHERE word IN ? ORDER BY 1"
    assert column(corpus, query, [["duck"]]) == column(corpus, query, [["gene", "blocks"]])


def test_words_seen_once_are_clustered(make):
    corpus = make(
        toy_text(800) + " The foo binds a cell. The bar binds a gene. A cell bazzes the gene. A gene quxes the cell."
    )
    assert sorted(corpus.disambiguate(hapax=10, classes=2)["words"].to_pylist()) == ["bar foo", "bazzes quxes"]


def test_cuts_and_exports_of_a_tree():
    tree = Tree(np.array([[0, 1], [2, 3], [4, 5]]), np.array([0.75, 0.875, 0.5]))
    assert tree.cut(2).tolist() == [0, 0, 1, 1]
    assert [tree.clusters_above(similarity) for similarity in (0.8, 0.6, 0.1)] == [4, 2, 1]
    assert tree.knee(np.array([[9, 0], [8, 1], [0, 9], [1, 8]])) == 2
    assert tree.paths() == ["00", "01", "10", "11"]
    assert hierarchy.fcluster(tree.linkage(), 2, "maxclust").tolist() == [1, 1, 2, 2]
    quarter = ":0.250000"
    assert (
        tree.newick(["a", "b", "'s", ")"])
        == f"(('a'{quarter},'b'{quarter}){quarter},('''s'{quarter},')'{quarter}){quarter});\n"
    )


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_tiny_and_empty_corpora(make, preset):
    assert make("Word").classes(preset=preset)["name"].to_pylist() == ["Word"]
    with pytest.raises(lexdb.LexdbError, match="lexdb ingest"):
        make().classes(preset=preset)
    with pytest.raises(lexdb.LexdbError, match="lexdb classes"):
        make("Word").similar("Word")


def test_similar_words_fill_the_same_relations_and_share_a_part_of_speech(make):
    def eaten(food, topic):
        return f"{topic}/NOUN/{topic}/0/root|cooks/NOUN/cook/2/nsubj bake/VERB/bake/0/root {food}/NOUN/{food}/2/obj"

    sentences = [eaten("bread", "oven"), eaten("cake", "party"), "heat/VERB/heat/0/root oven/NOUN/oven/1/obj"]
    sentences.append("bread/NOUN/bread/0/root and/CCONJ/and/3/cc oven/NOUN/oven/1/conj")
    corpus = make(vertical("|".join(sentences * 5)), columns="word,pos,lemma,head,deprel")
    corpus.classes()
    neighbors = corpus.similar("bread")["neighbor"].to_pylist()
    assert neighbors[0] == "cake"
    assert set(neighbors) == {"cake", "oven", "party", "cooks"}
    assert column(corpus, "SELECT neighbor FROM simsets WHERE word = 'bake' AND neighbor != 'heat'") == []
