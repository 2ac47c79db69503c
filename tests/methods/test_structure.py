import itertools

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import ENGLISH_GRAMMAR, column, rows, told, vertical

import lexdb
from lexdb.methods.attachment.decisions import decide
from lexdb.methods.bracketing import chart, lauer
from lexdb.methods.shared.hypotheses import Coder, Hypotheses, Triples
from lexdb.methods.shared.word_nearness import learned_nearness

SEVEN = """I saw a girl with a telescope. I saw a girl with a scarf. I saw a girl with a necklace.
I saw the moon with a telescope. I meet a girl with a telescope. A girl with a scarf saw me. I saw a girl without a
scarf."""
DISTANCES = [
    {"word": "with", "neighbor": "without", "distance": 0.2},
    {"word": "scarf", "neighbor": "necklace", "distance": 0.2},
    {"word": "saw", "neighbor": "meet", "distance": 0.3},
]
ROWS = [("saw", "with"), ("girl", "with"), ("moon", "with"), ("meet", "with"), ("saw", "without"), ("girl", "without")]
ARGUMENTS = ["telescope", "scarf", "necklace"]


@pytest.fixture
def seven(make):
    corpus = make(SEVEN)
    corpus.tag()
    return corpus


def plausibilities(corpus):
    found = {row[:3]: row[3] for row in rows(corpus.sql("FROM hypothesis_tuples"))}
    return np.array([[found.get((*row, argument), 0) for argument in ARGUMENTS] for row in ROWS])


def test_sekines_table_1(seven):
    seven.attach(preset="paper", cycles=1)
    table = [[0.75, 0.5, 0.5], [0.75, 1, 0.5], [0.5, 0, 0], [0.5, 0, 0], [0, 0.5, 0], [0, 0.5, 0]]
    assert plausibilities(seven) == pytest.approx(np.array(table), abs=0.005)


def test_sekines_table_2(seven):
    seven.attach(preset="paper", cycles=1, distances=DISTANCES)
    table = [
        [0.81, 0.66, 0.66],
        [0.75, 1, 0.82],
        [0.5, 0, 0],
        [0.68, 0.24, 0.24],
        [0.48, 0.66, 0.32],
        [0.48, 0.82, 0.32],
    ]
    assert plausibilities(seven) == pytest.approx(np.array(table), abs=0.00501)


def test_sekines_tables_3_and_4(seven):
    seven.attach(preset="paper", cycles=5, tolerance=0, distances=DISTANCES)
    table = [[1, 0.26, 0.3], [0.93, 1, 0.99], [0, 0, 0], [0.57, 0.04, 0.04], [0.64, 0.01, 0.01], [0.58, 1, 0.64]]
    assert plausibilities(seven) == pytest.approx(np.array(table), abs=0.04)
    found = {row[:2]: row[2] for row in rows(seven.sql("FROM word_distances"))}
    pairs = [("telescope", "scarf"), ("telescope", "necklace"), ("scarf", "necklace")]
    assert [found[pair] for pair in pairs] == pytest.approx([0.54, 0.52, 0.26], abs=0.09)
    assert len(column(seven, "FROM run_steps")) == 5


@pytest.mark.parametrize("beta", [0.5, 2.0])
def test_learned_distances_follow_the_formula(beta):
    random = np.random.default_rng(0)
    size = 7
    plausibility = random.random((size, size)) * (random.random((size, size)) < 0.4)  # by head and argument
    heads, arguments = np.nonzero(plausibility)
    relations = np.zeros_like(heads)
    coder = Coder(size, relations)
    hypotheses = Hypotheses(coder.pack(Triples(heads, relations, arguments)), plausibility[heads, arguments])

    expected = np.ones((size, size))
    for a, b in itertools.permutations(range(size), 2):
        of_a = plausibility[:, a]
        of_b = plausibility[:, b]
        if (of_a * of_b).any():
            expected[a, b] = np.mean(np.abs(of_a - of_b)[of_a + of_b > 0] ** beta)
    assert 1 - learned_nearness(hypotheses, coder, np.arange(size), beta).toarray() == pytest.approx(expected)


def test_ties_own_tuples_and_convergence(make):
    corpus = make("Text.")
    given = [("a", "eat", "fork"), ("b", "cake", "x"), ("a", "cake", "fork"), ("b", "eat", "x"), ("c", "eat", "fork")]
    table = corpus.attach(
        preset="paper",
        cycles=99,
        tuples=[{"group": g, "head": h, "relation": "with", "argument": a} for g, h, a in given[:4]],
    )
    assert table["tie"].to_pylist() == [True] * 4
    assert len(column(corpus, "FROM run_steps")) == 1
    for preset in "paper", "default":
        table = corpus.attach(
            preset=preset, tuples=[{"group": g, "head": h, "relation": "with", "argument": a} for g, h, a in given]
        )
        assert [table["chosen"][row].as_py() for row in (0, 2, 4)] == [True, False, True]


def test_links_never_cross():
    # Nouns 0 to 3. The best links 0→2 and 1→3 would cross, so the less sure gives way.
    credits, firsts = np.array([0.05, 0.9, 0.05, 0.4, 0.6, 1], np.float32), np.array([1, 0, 0, 1, 0, 1], bool)
    status = decide(credits, firsts, np.array([0, 0, 0, 1, 1, 2]), np.array([1, 2, 3, 1, 2, 1], np.int32))
    assert status.tolist() == [0, 1, 0, 1, 0, 1]


def test_items_evidence_and_sketches(make):
    corpus = make(
        "We cut with knives. The cake with cherries fell. They ate a sweet cake. " * 9 + "We cut the cake with knives."
    )
    corpus.tag(fixes=[{"word": "fell", "pos": "VBD"}])
    items = [
        {"verb": "cuts", "noun": "cakes", "preposition": "with", "object": thing} for thing in ("knife", "cherries")
    ]
    assert corpus.attach(items=items)["attachment"].to_pylist() == ["verb", "noun"]
    [last] = column(corpus, "SELECT max(cpos) FROM tokens WHERE word = 'with'")
    best = corpus.evidence(last).to_pylist()[0]
    assert (best["head"], best["chosen"], best["triple_elsewhere"], best["sentences"][0]) == (
        "cut",
        "yes",
        9,
        "We cut with knives.",
    )
    sketch = {row[:2]: row[2] for row in rows(corpus.sketch("Cake"))}
    assert sketch == {
        ("~ with X", "cherry"): 9,
        ("subject of", "fall"): 9,
        ("object of", "eat"): 9,
        ("modifier", "sweet"): 9,
    }
    assert corpus.sketch("cake", relation="object of", partner="eat")["hit"].to_pylist() == ["ate a sweet cake"] * 9
    assert ("object", "cake", 9, 1) in rows(corpus.sketch("eat", "cut").select(range(4)))
    labelled = [item | {"gold": "verb"} for item in items]
    assert rows(corpus.evaluate("attach", items=labelled)) == [("all", 2, 50, 50, 0, 0)]


def test_imported_dependencies_are_sketched_and_scored_against(make):
    sentence = "cut/VB/cut/0/root cake/NN/cake/1/obj with/IN/with/4/case knives/NNS/knife/1/obl"
    corpus = make(vertical("|".join([sentence] * 3)), columns="word,pos,lemma,head,deprel")
    assert [row[:3] for row in rows(corpus.sketch("cut"))] == [("object", "cake", 3), ("~ with X", "knife", 3)]
    corpus.attach(preset="paper")
    assert rows(corpus.evaluate("attach"))[0] == ("all", 3, 0, 0, 100, 0)


def test_a_grammar_of_ones_own(make, tmp_path):
    corpus, path = make(vertical("kedi/N uyur/V"), language="tr"), tmp_path / "grammar.toml"
    with pytest.raises(lexdb.LexdbError, match="--grammar"):
        corpus.attach()
    path.write_text(
        "[[rules]]\nrelation = 'özne'\npattern = 'argument:[pos=\"N\"] head:[pos=\"V\"]'\n", encoding="utf-16"
    )
    corpus.attach(grammar=path)
    assert rows(corpus.sql("SELECT cpos, head_cpos, relation, credit FROM attachments")) == [(0, 1, "özne", 1)]
    path.write_text("[[rules]]\npattern = 'head:[pos=]'\n")
    with pytest.raises(lexdb.InputError, match=r"grammar\.toml: rule 1"):
        corpus.attach(grammar=path)


# Words a, b, c, d in categories X = {a, b} and Y = {b, c, d}; the pairs are a→b twice, a→c once and d→c three times.
CATEGORIES = sp.csr_array(np.array([[1, 0], [1, 1], [0, 1], [0, 1.0]]))
PAIRS = sp.csr_array(([2, 1, 3.0], ([0, 0, 3], [1, 2, 2])), (4, 4))


def test_lauers_equations_on_a_case_worked_by_hand():
    # X→X = 1 and X→Y = 1 from a→b, split over b's two categories; X→Y gets 1 more; Y→Y = 3. Heads then sum to 1.
    probabilities = lauer.association(PAIRS, CATEGORIES)
    assert probabilities.toarray() == pytest.approx(np.array([[1, 0.4], [0, 0.6]]))

    def sides(dependency, triple=(0, 1, 2), **options):
        model = lauer.Lauer(probabilities, CATEGORIES, dependency=dependency, **options)
        return np.ravel(model.sides(np.array([triple])))

    assert sides(False) == pytest.approx([1 + 0.4, 0.4 + 0.6])
    assert sides(True) == pytest.approx([1 * 0.4 + 0.4 * 0.6, 0.4 * 0.4 + 0.4 * 0.6])
    assert sides(True, left_bias=2) == pytest.approx([1.28, 0.4])
    assert sides(True, by_size=True) == pytest.approx([0.4 / 12 + 0.24 / 18, 0.16 / 12 + 0.24 / 18])
    # In "a c a", Y→X was never seen, so a constant stands in for it.
    assert sides(True, (0, 2, 0)) == pytest.approx([0.4, 1])


def test_the_chart_finds_the_best_tree_and_its_share():
    def score(first, cut, last):
        return np.log([3.0 if (first, last) in ((1, 2), (0, 2)) else 1.0])

    structures, lefts, confidences = chart.best_trees([list("abcd")], score)
    assert (structures, lefts.tolist()) == (["[[a [b c]] d]"], [False])
    assert confidences == pytest.approx([9 / (9 + 3 + 3 + 1 + 1)])


NOUNS = "amino/NN acid/NN is/VB|" * 4 + "mouse/NN model/NN is/VB|disease/NN model/NN is/VB|" * 3
NOUNS += "amino/NN acid/NN sequence/NN|mouse/NN disease/NN model/NN|amino/NN in/IN sequence/NN"


@pytest.mark.parametrize("model", ["combined", "dependency", "adjacency", "relaxation"])
def test_every_model_brackets_the_corpus(make, model):
    corpus = make(vertical(NOUNS))
    assert corpus.bracket(model=model)["structure"].to_pylist() == [
        "[[amino acid] sequence]",
        "[mouse [disease model]]",
    ]
    assert rows(corpus.sql("FROM noun_pairs ORDER BY 1")) == [
        ("amino", "acid", 4),
        ("disease", "model", 3),
        ("mouse", "model", 3),
    ]


def test_windows_word_lists_thesauri_and_the_zero_rule(make):
    corpus = make("amino acid sequence . amino in sequence . rat strain", sentences="lines")
    nouns = [{"word": word} for word in ["amino", "acid", "sequence", "rat", "strain"]]
    options = {"preset": "paper", "nouns": nouns, "window": 3}
    assert corpus.bracket("amino acid sequence", **options)["branching"].to_pylist() == ["right"]
    assert ("amino", "sequence", 1) in rows(corpus.sql("FROM noun_pairs"))
    corpus.bracket("amino acid sequence", leave_out=False, **options)
    assert ("amino", "sequence", 2) in rows(corpus.sql("FROM noun_pairs"))
    assert rows(corpus.bracket("mouse x breed", preset="paper", nouns=nouns).select([2, 3])) == [("left", 0.5)]
    thesaurus = [
        {"category": c, "word": w} for c, w in zip("aabbc", ["rat", "mouse", "strain", "breed", "x"], strict=True)
    ]
    assert corpus.bracket("mouse x breed", preset="paper", nouns=nouns, thesaurus=thesaurus)[
        "branching"
    ].to_pylist() == ["right"]


def test_a_very_long_noun_run_does_not_blow_up(make):
    corpus = make(vertical(" ".join(f"n{k % 7}/NN" for k in range(3001))))
    [structure] = corpus.bracket()["structure"].to_pylist()
    assert structure.count("[") == structure.count("]") == 3000
    assert corpus.attach(grammar=ENGLISH_GRAMMAR)["attachments"].to_pylist() == [3000]


def test_rogets_thesaurus_serves_as_categories(make, data, caplog):
    corpus = make("The steel knife was sharp. " * 3 + "An iron sword handle broke.")
    options = {"nouns": [{"word": w} for w in ("steel", "knife", "iron", "sword", "handle")], "model": "adjacency"}
    found = corpus.bracket(["iron sword handle"], thesaurus=data / "lexical/roget-1911-nouns.tsv", **options)
    assert found["structure"].to_pylist() == ["[[iron sword] handle]"]
    assert found["confidence"][0].as_py() > 0.5
    assert "an empty cell are left out" in caplog.text


def test_a_grammar_rule_without_labels_is_refused_by_its_number(make, tmp_path):
    corpus = make(vertical("the/DT cell/NN"))
    grammar = tmp_path / "bare.toml"
    grammar.write_text("""[kinds]\nnoun = "NN"\n[[rules]]\nrelation = "x"\npattern = '"the" []?'\n""")
    with pytest.raises(lexdb.InputError, match="rule 1 needs the labels head and argument"):
        corpus.attach(grammar=grammar)


def test_the_view_has_whole_compounds_and_no_people_units_or_fragments(make):
    sentences = [
        "They/PRP met/VBD the/DT New/JJ York/NNP Heart/NNP Association/NNP",
        "in/IN New/JJ York/NNP",
        "New/JJ York/NNP Stock/NNP Exchange/NNP fell/VBD",
        "the/DT Bank/NNP of/IN England/NNP interest/NN rate/NN",
        "they/PRP met/VBD President/NNP George/NNP Bush/NNP",
        "they/PRP met/VBD John/NNP F./NNP Kennedy/NNP",
        "they/PRP met/VBD singer/NN Elvis/NNP Presley/NNP",
        "add/VB 5/CD mg/NN sodium/NN chloride/NN powder/NN",
        "add/VB 9/CD mg/NN sodium/NN chloride/NN",
        "the/DT association/NN and/CC the/DT bush/NN",
    ]
    corpus = make(vertical("|".join(sentences)), language="en")
    found = corpus.bracket()
    assert found["compound"].to_pylist() == ["new york heart association", "sodium chloride powder"]
    assert "[new york]" in found["structure"][0].as_py()
    assert "is now by these options" in told(corpus.bracket, "a b c", model="adjacency")[1]
    assert "york heart association" in corpus.bracket(preset="paper")["compound"].to_pylist()


@pytest.mark.parametrize(
    "defined, structure",
    [
        ("wave/NN guide/NN (/-LRB- WG/NN", "[[wave guide] filter]"),
        ("guide/NN filter/NN (/-LRB- GFs/NN", "[wave [guide filter]]"),
    ],
)
def test_words_with_an_abbreviation_are_a_unit(make, defined, structure):
    text = f"a/DT wave/NN guide/NN filter/NN|a/DT wave/NN guide/NN|a/DT guide/NN filter/NN|a/DT {defined} )/-RRB-"
    assert make(vertical(text), language="en").bracket()["structure"].to_pylist() == [structure]
