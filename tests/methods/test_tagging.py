import itertools

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import column, rows, toy_text, vertical
from hypothesis import given
from hypothesis import strategies as st

import lexdb
from lexdb.base.arrays import normalized, offsets_of
from lexdb.methods.shared.language import read_built_in
from lexdb.methods.shared.vocabulary import lowered_frequencies
from lexdb.methods.tagging import affixes, distances, hmm, lexicon, network
from lexdb.methods.tagging.backpropagation import Batch, Dropout, label_gradients
from lexdb.methods.tagging.features import Described
from lexdb.methods.tagging.optimizer import Adam
from lexdb.methods.tagging.word_names import NO_NAME
from lexdb.text import languages

TEXT = "The kinases are phosphorylated in the nuclei. A nucleus binds two mice. " * 6


def random_model(random, tags=3, symbols=4):
    emissions = (
        random.random((symbols, tags)) * (random.random((symbols, tags)) > 0.3) + np.eye(symbols, tags) + [0.1, 0, 0]
    )
    return hmm.Hmm(normalized(random.random((tags + 1, tags + 1))), normalized(emissions.T).T.copy())


@given(st.integers(0, 9999), st.lists(st.integers(0, 3), min_size=1, max_size=5))
def test_forward_backward_and_viterbi_equal_brute_force(seed, symbols):
    model, paths = random_model(np.random.default_rng(seed)), {}
    for path in itertools.product(range(3), repeat=len(symbols)):
        steps = [model.transitions[a, b] for a, b in itertools.pairwise([3, *path, 3])]
        paths[path] = np.prod(steps) * np.prod(model.emissions[symbols, path])
    total, posteriors, moves = sum(paths.values()), np.zeros((len(symbols), 3)), np.zeros((4, 4))
    for path, probability in paths.items():
        posteriors[range(len(symbols)), path] += probability / total
        np.add.at(moves, ([3, *path], [*path, 3]), probability / total)
    twice, bounds = np.array(symbols * 2), np.array([0, 1, 2]) * len(symbols)
    computed = hmm.forward_backward(model, twice, bounds)
    assert computed.tags == pytest.approx(np.vstack([posteriors] * 2))
    assert computed.transitions == pytest.approx(2 * moves)
    assert computed.log_likelihood == pytest.approx(2 * np.log(total))
    assert paths[tuple(hmm.viterbi(model, twice, bounds)[len(symbols) :])] == pytest.approx(max(paths.values()))


def test_a_sentence_of_ten_thousand_tokens_does_not_underflow():
    random = np.random.default_rng(0)
    model, symbols, bounds = random_model(random), random.integers(0, 4, 10_000), np.array([0, 10_000])
    posteriors, _, log_likelihood = hmm.forward_backward(model, symbols, bounds)
    assert posteriors.sum(1) == pytest.approx(1)
    assert -1e5 < log_likelihood < -1000
    assert (model.emissions[symbols, hmm.viterbi(model, symbols, bounds)] > 0).all()


def test_undamped_em_never_lowers_the_likelihood(make):
    corpus = make(toy_text(200))
    corpus.tag(preset="paper", iterations=6, damping=0)
    values = column(corpus, "SELECT value FROM run_steps WHERE measure = 'log-likelihood' ORDER BY step")
    assert len(values) == 6
    assert values == sorted(values)
    assert values[0] < values[-1]


def test_the_papers_smoothings():
    assert lexicon.square_root_smoothing(np.array([0.1, 0, 0.7, 0.2])) == pytest.approx(
        [0.241, 0, 0.418, 0.341], abs=5e-4
    )
    assert lexicon.cut_off(np.array([0.01, 0.33, 0.66]), 0.02) == pytest.approx([0, 1 / 3, 2 / 3])
    assert hmm.smoothed_transitions(np.array([[2, 0], [1, 1]]))[0] == pytest.approx([0.9 + 0.075, 0.025])


@given(st.integers(0, 9999), st.sampled_from(list(distances.DISTANCES)))
def test_the_nearest_source_words_equal_a_plain_search(seed, kind):
    random = np.random.default_rng(seed)
    a, b = (random.integers(1, 9, (n, 6)) * (random.random((n, 6)) > 0.5) + np.eye(6)[0] for n in (3, 9))
    x, y = normalized(a)[:, None], normalized(b)
    both, one = (x > 0) & (y > 0), (x > 0) != (y > 0)
    rf, binary = (abs(x - y) * (both + 2 * one)).sum(2), one.sum(2)
    expected = {"frequency": rf, "binary": binary, "hybrid": rf / 4 + binary / ((x > 0).sum(2) + (y > 0).sum(1))}[kind]
    nearest = distances.nearest(sp.csr_array(a), sp.csr_array(b), kind, 5)
    assert nearest.distances == pytest.approx(np.sort(expected)[:, :5])
    assert nearest.distances == pytest.approx(np.take_along_axis(expected, nearest.exemplars, 1))


def test_the_forms_that_a_few_words_may_have_give_the_relatives_that_all_words_do(make):
    source = read_built_in("en")
    known = affixes.of_network(source)
    frequencies = lowered_frequencies(source.words, source.frequencies)
    few = list(frequencies)[::40]
    with make("Any text.")._read() as db:
        all_related, own_related = (
            affixes.frequency_matrix(affixes.related_words(db, words, known), few, known)
            for words in (frequencies, affixes.possible_forms(few, frequencies, known))
        )
    assert all_related.nnz > 100
    assert (all_related != own_related).nnz == 0


def test_related_words_as_in_the_papers_examples(make):
    words = dict.fromkeys(
        [
            "creation",
            "create",
            "created",
            "creations",
            "purify",
            "purified",
            "occur",
            "occurrence",
            "government",
            "govern",
        ],
        5,
    )
    with make()._read() as db:
        found = {
            row[:3] for row in rows(affixes.related_words(db, words, affixes.listed(languages.data("en", "tagging"))))
        }
    own = {("-ion+_", "create"), ("-ion+ion", "creation"), ("-ion+ed", "created"), ("-_+s", "creations")}
    assert {row[1:] for row in found if row[0] == "creation"} >= own
    assert found >= {
        ("purify", "-_+ed", "purified"),
        ("occurrence", "-ence+_", "occur"),
        ("government", "-ment+_", "govern"),
    }


def test_affixes_are_learned_from_a_vocabulary():
    stems = ["kitap", "masal", "orman", "bardak"]
    changes = affixes.learned([*stems, *(s + "lar" for s in stems), *(f"on{s}" for s in stems)]).changes
    assert {"-_+lar", "-lar+_", "^-on+_"} <= {change.feature for change in changes}


def small_network():
    """Return weights, a batch of three sentences with no dropout, and its labels for two outputs."""
    random = np.random.default_rng(0)
    weights = network.initial(6, 3, {network.TAGS: 4, network.UNIVERSAL_TAGS: 3}, random)
    described = Described(random.permutation(18).reshape(9, 2) % 6, random.random((9, 3)))
    no_dropout = Dropout(vectors=np.ones((99, network.WIDTH)), layers=np.ones((4, 99, network.WIDTH)))
    labels = {network.TAGS: random.integers(0, 4, 9), network.UNIVERSAL_TAGS: random.integers(-1, 3, 9)}
    return weights, Batch(described, np.array([1, 6, 2]), no_dropout), labels


def test_the_networks_gradients_equal_finite_differences():
    weights, batch, labels = small_network()
    weights = {name: value.astype(float) for name, value in weights.items()}
    _, gradients = label_gradients(weights, batch, labels)
    assert gradients.rows["names"].tolist() == list(range(6))
    for name, value in weights.items():
        step = 1e-6 * np.random.default_rng(1).standard_normal(value.shape)
        if name == "names":
            step[NO_NAME] = 0
        up, _ = label_gradients(weights | {name: value + step}, batch, labels)
        down, _ = label_gradients(weights | {name: value - step}, batch, labels)
        assert (gradients.values[name] * step).sum() == pytest.approx((up - down) / 2, rel=1e-3), name


def test_the_fast_forward_pass_equals_that_of_training():
    weights, batch, labels = small_network()
    layers = network.Layers.of(weights)
    vectors = network.embed(weights, batch.tokens)
    bounds = offsets_of(batch.lengths)
    probabilities = network.scores(weights, network.TAGS, network.encode(layers, vectors, np.arange(9), bounds))
    network.to_probabilities(probabilities)
    tags = labels[network.TAGS]
    loss, _ = label_gradients(weights, batch, {network.TAGS: tags})
    assert -np.log(probabilities[range(9), tags]).mean() == pytest.approx(loss, 1e-3)


def test_a_step_of_adam_equals_its_formula_and_moves_only_the_given_rows():
    weights = {"table": np.full((3, 1), 2.0)}
    Adam(weights).step({"table": np.array([[4.0]])}, {"table": np.array([1])}, rate=0.5)
    direction = 0.1 * 4 / np.sqrt(0.01 * 4**2)
    assert weights["table"].ravel() == pytest.approx([2, 2 - 0.5 * (direction + 0.05 * 2), 2])


def test_raw_text_gets_tags_and_lemmas_that_cql_sees(make):
    corpus = make(TEXT)
    assert corpus.matches("mice").num_rows == 6
    corpus.tag()
    found = rows(corpus.sql("SELECT word, pos, upos, lemma FROM tokens WHERE cpos IN (1, 3, 6, 12) ORDER BY cpos"))
    assert found == [
        ("kinases", "NNS", "NOUN", "kinase"),
        ("phosphorylated", "VBN", "VERB", "phosphorylate"),
        ("nuclei", "NNS", "NOUN", "nucleus"),
        ("mice", "NNS", "NOUN", "mouse"),
    ]
    assert corpus.matches('[lemma="bind"] [pos="CD"]').num_rows == 6
    assert column(corpus, "SELECT DISTINCT round(sum(probability), 6) FROM tag_transitions GROUP BY previous") == [1]


@pytest.mark.parametrize("options", [{}, {"preset": "paper"}, {"adapt": False}])
def test_fixes_survive_and_new_documents_get_the_stored_model(make, tmp_path, options):
    corpus = make(TEXT)
    corpus.tag(fixes=[{"word": "binds", "pos": "FW", "lemma": "bound"}], **options)
    corpus.tag(**options)
    before = rows(corpus.sql("FROM token_tags ORDER BY cpos"))
    (tmp_path / "new.txt").write_text("A nucleus binds two mice. The zorbs are blue.")
    corpus.ingest(tmp_path / "new.txt")
    corpus.tag(new=True)
    after = rows(corpus.sql("FROM token_tags ORDER BY cpos"))
    assert after[: len(before)] == before
    assert [row[1] for row in after[-11:-5]] == [row[1] for row in before[-6:]]
    assert rows(corpus.sql("SELECT DISTINCT pos, lemma FROM tokens WHERE word = 'binds'")) == [("FW", "bound")]
    assert corpus.matches('"zorbs" [pos="VBP"]').num_rows == 1


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_any_tagged_corpus_can_be_the_source(make, preset):
    stems = ["kitap", "masal", "orman", "bardak", "sokak", "tabak", "duvar", "kaplan"]
    source = make(
        vertical(
            "|".join(f"bu/D {a}lar/N {b}iyor/V" for a, b in itertools.product(stems[:3], stems) if a != b)
            + "|bu/D evlar/N geliyor/V"
        ),
        language="tr",
    )
    corpus = make("bu yollar bakiyor\n" * 2, language="tr", sentences="lines")
    with pytest.raises(lexdb.LexdbError, match="--source"):
        corpus.tag(preset=preset)
    with pytest.raises(lexdb.LexdbError, match="has no tags"):
        source.tag(source=corpus.path)
    corpus.tag(source=source.path, preset=preset)
    assert column(corpus, "SELECT pos FROM tokens ORDER BY cpos") == ["D", "N", "V"] * 2


def test_imported_tags_stay_and_are_scored_against(make):
    corpus = make(vertical("The/DT dog/NN is/XX old/JJ"))
    corpus.tag(preset="paper")
    assert column(corpus, "SELECT pos FROM tokens ORDER BY cpos") == ["DT", "NN", "XX", "JJ"]
    figures = {row[:2]: row[2] for row in rows(corpus.evaluate("tag"))}
    assert figures["accuracy", "all words"] == figures["exact accuracy", "EM iteration 2"] == 75
    assert figures["confusion", "XX tagged VBZ"] == 25
    assert rows(corpus.evaluate("tag", equate="XX=VBZ"))[0][2] == 100


def test_empty_and_tiny_corpora(make):
    with pytest.raises(lexdb.LexdbError, match="lexdb ingest"):
        make().tag()
    assert make("Yes").tag()["tokens"].to_pylist() == [1]
