import random
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import column, rows, texts, vertical, words
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from lexdb.export import results
from lexdb.methods.extraction import character_contexts, characters, repeats, simplex
from lexdb.text import japanese, languages

FIGURE_1 = (
    "しかし/conj 、/sign 元日/noun の/pp 紙面/noun は/pp 新し/adj い/infl 年/noun へ/pp の/pp 姿勢/noun を/pp "
    "示/verb す/infl 年賀状/noun だ/aux 。/sign"
)
RAW = {"language": "ja", "tokenizer": "character", "sentences": "lines"}


def test_mori_and_nagaos_table_2(make):
    corpus = make(vertical(FIGURE_1), language="ja")
    corpus.extract(preset="paper", pos="noun", context=1)
    left, right = (
        {c: p for s, c, p in rows(corpus.sql("SELECT side, context, probability FROM pos_environments")) if s == side}
        for side in ("left", "right")
    )
    assert left == pytest.approx({"、": 0.2, "い": 0.2, "す": 0.2, "の": 0.4})
    assert right == pytest.approx(dict.fromkeys("だのはへを", 0.2))


@given(st.integers(0, 9999), st.integers(1, 7))
def test_the_solver_agrees_with_a_general_optimizer(seed, k):
    generator = np.random.default_rng(seed)
    by_pos, environment = generator.dirichlet(np.ones(6) / 2, k), generator.dirichlet(np.ones(6) / 2)
    [measure], [mixture] = simplex.word_measures(sp.csr_array(environment[None]), by_pos)

    def distance(p):
        return ((environment - p @ by_pos) ** 2).sum()

    on_simplex = {"bounds": [(0, 1)] * k, "constraints": {"type": "eq", "fun": lambda p: p.sum() - 1}}
    best = minimize(distance, np.ones(k) / k, method="SLSQP", tol=1e-14, **on_simplex)
    assert (mixture.min() >= 0, mixture.sum()) == (True, pytest.approx(1))
    assert measure == pytest.approx(distance(mixture), abs=1e-10) == pytest.approx(best.fun, abs=1e-7)


@given(st.lists(st.text("ab", max_size=12), min_size=1, max_size=4), st.integers(1, 3))
def test_growing_finds_every_frequent_string(lines, least):
    codes = characters.encode(lines)
    found = {
        characters.decode(codes[start : start + level.length]): f
        for level in repeats.levels(codes * (codes != characters.BREAK), least, 5)
        for start, f in zip(level.first_starts, level.frequencies, strict=True)
    }
    counts = Counter(line[at : at + n] for line in lines for n in range(1, 6) for at in range(len(line) - n + 1))
    assert found == {string: f for string, f in counts.items() if f >= least}


def test_a_context_is_the_longest_morpheme_or_else_one_character():
    contexts = character_contexts.matched_contexts(characters.encode(["山から川", "か"]), ["か", "から"], 1)
    assert [contexts.names[n] for n in contexts.right[1:]] == ["山", "から", "ら", "川", "</s>", "か", "</s>"]
    assert [contexts.names[n] for n in contexts.left[1:]] == ["<s>", "山", "か", "から", "川", "<s>", "か"]


def toy_japanese(nouns, verbal, count):
    pick = random.Random(0).choice
    return [
        f"{pick(nouns)}/noun {pick('がは')}/pp {pick(nouns)}/noun {pick('をにで')}/pp {pick(verbal)}/verbal-noun "
        f"{pick(['する', 'した'])}/aux 。/sign"
        for _ in range(count)
    ]


@pytest.fixture
def pair(make):
    pick = random.Random(1).sample
    nouns, verbal = (
        ["".join(pick("山川田村森林花草石金", n)) for n in (2, 2, 3) * 50],
        ["".join(pick("勉強運動研究", 2)) for _ in range(20)],
    )
    source = make(vertical("|".join(toy_japanese(nouns, verbal, 150))), language="ja")
    gold = [
        [token.split("/")[0] for token in line.split()]
        for line in toy_japanese(["鯨肉", "毛がに鍋", *nouns[:6]], ["捕獲", *verbal[:3]], 300)
    ]
    return make("\n".join(map("".join, gold)), **RAW), source, gold


@pytest.mark.parametrize("preset", ["paper", "default"])
def test_new_words_are_found_with_their_parts_of_speech(pair, preset):
    corpus, source, _ = pair
    found = {row["word"]: row for row in corpus.extract(source=source.path, preset=preset).to_pylist()}
    assert [(found[word]["pos"], found[word]["is_new"]) for word in ("鯨肉", "捕獲")] == [
        ("noun", True),
        ("verbal-noun", True),
    ]
    assert not {"捕獲し", "肉を", "を捕獲"} & set(found)
    assert column(
        corpus, "SELECT DISTINCT round(sum(probability), 6) FROM string_environments GROUP BY word, side"
    ) == [1]


def test_extracted_words_mend_the_segmentation(pair):
    corpus, source, gold = pair
    corpus.extract(source=source.path, preset="paper", threshold=0.15)
    for preset in "paper", "default":
        found = []
        for extracted in False, True:
            corpus.segment(source=source.path, extracted=extracted, preset=preset)
            found.append(
                column(corpus, "SELECT list(word ORDER BY start) FROM segments GROUP BY sent_id ORDER BY sent_id")
            )
        assert list(map("".join, found[0])) == texts(corpus)
        right = [sum(a == b for a, b in zip(own, gold, strict=True)) for own in found]
        assert right[0] < right[1] == len(gold)


def test_table_3_for_a_tagged_corpus(pair):
    _, source, _ = pair
    source.extract(preset="paper", min_frequency=5)
    table = source.evaluate("extract").to_pydict()
    assert table["threshold"] == [0.1, 0.15, 0.2, 0.25, 0.3, 0.35]
    assert table["token_recall"] == sorted(table["token_recall"])
    assert table["token_recall"][-1] > 50


def test_the_papers_preset_ranks_repeated_strings_of_tokens(make):
    places = ["Patients with {0} died.", "We treated {0} in mice.", "The risk of {0} is high.", "{0} was rare."]
    terms = ["congestive heart failure", "blood pressure"]
    corpus = make(*(" ".join(place.format(term) for place in places * 2) for term in terms * 3))
    corpus.tag()
    corpus.extract(preset="paper")
    measures = dict(rows(corpus.sql("SELECT word, word_measure FROM word_candidates")))
    assert max(measures[term] for term in terms) < measures["congestive heart"]
    assert column(corpus, "SELECT min(len(split(word, ' '))) FROM word_candidates") == [2]


@pytest.mark.parametrize("text", ["山" * 20_000, "山川が田村を研究する。\n" * 2000], ids=["character", "sentence"])
def test_repetition_gives_few_candidates(make, pair, text):
    corpus = make(text, **RAW)
    corpus.extract(source=pair[1].path)
    assert 0 < column(corpus, "SELECT count(*) FROM word_candidates")[0] < 50


def test_japanese_with_and_without_sudachi(make, monkeypatch, caplog):
    text = "京都の寺に行った。楽しかった！"
    if japanese.is_installed():
        corpus = make(text)
        assert rows(corpus.sql("SELECT word, lemma, upos FROM tokens WHERE cpos = 4")) == [("行っ", "行く", "VERB")]
        assert rows(corpus.search("寺に行った", context=2).select([3, 4, 5])) == [
            ("京都の", "寺に行った", "。楽しかっ")
        ]
    monkeypatch.setattr(japanese, "is_installed", lambda: False)
    corpus = make(text)
    assert (words(corpus), len(texts(corpus)), corpus.matches("寺に行った").num_rows) == (list(text), 2, 1)
    assert "each character is a token" in caplog.text


def test_sudachi_loads_the_user_dictionary(pair, tmp_path):
    sudachipy, core = pytest.importorskip("sudachipy"), pytest.importorskip("sudachidict_core")
    corpus, source, _ = pair
    corpus.extract(source=source.path, preset="paper")
    corpus.export(tmp_path / "user.csv", to="sudachi")
    system = Path(core.__file__).with_name("resources") / "system.dic"
    sudachipy.sudachipy.build_user_dic(system=system, lex=[tmp_path / "user.csv"], output=tmp_path / "user.dic")
    tokenizer = sudachipy.Dictionary(config=sudachipy.Config(user=[str(tmp_path / "user.dic")])).tokenizer()
    word = column(corpus, "SELECT word FROM terms WHERE pos = 'noun' AND length(word) = 3")[0]
    first = tokenizer.tokenize(f"{word}が好きだ")[0]
    assert (first.surface(), first.dictionary_id()) == (word, 1)


def test_mecab_loads_the_user_dictionary(pair, tmp_path):
    compiler, system = Path("/usr/lib/mecab/mecab-dict-index"), Path("/var/lib/mecab/dic/ipadic-utf8")
    if not (shutil.which("mecab") and compiler.exists() and system.exists()):
        pytest.skip("MeCab with IPADIC is not installed")
    corpus, source, _ = pair
    corpus.extract(source=source.path, preset="paper")
    corpus.export(tmp_path / "user.csv", to="mecab")
    subprocess.run(
        [compiler, "-d", system, "-u", "user.dic", "-f", "utf-8", "-t", "utf-8", "user.csv"], cwd=tmp_path, check=True
    )
    word = column(corpus, "SELECT word FROM terms WHERE pos = 'noun' AND length(word) = 3")[0]
    found = subprocess.check_output(
        ["mecab", "-d", system, "-u", "user.dic"], input=f"{word}が好きだ\n", cwd=tmp_path, text=True
    )
    assert found.splitlines()[0] == f"{word}\t名詞,一般,*,*,*,*,{word},*,*"


def test_sudachi_finds_a_word_with_capitals_or_wide_letters(tmp_path):
    sudachipy, core = pytest.importorskip("sudachipy"), pytest.importorskip("sudachidict_core")
    context, part_of_speech = languages.data("ja", "language")["dictionary"][0]["sudachi"]
    entry = results._sudachi_entry("ＸQ細胞", context, part_of_speech.split(","))
    (tmp_path / "user.csv").write_text(",".join(map(str, entry)) + "\n", "utf-8")
    system = Path(core.__file__).with_name("resources") / "system.dic"
    sudachipy.sudachipy.build_user_dic(system=system, lex=[tmp_path / "user.csv"], output=tmp_path / "user.dic")
    tokenizer = sudachipy.Dictionary(config=sudachipy.Config(user=[str(tmp_path / "user.dic")])).tokenizer()
    first = tokenizer.tokenize("ＸQ細胞が好きだ")[0]
    assert (first.surface(), first.dictionary_id()) == ("ＸQ細胞", 1)


def test_a_new_word_can_be_accepted_searched_and_exported(pair, tmp_path):
    corpus, source, gold = pair
    corpus.extract(source=source.path)
    [entry] = corpus.glossary(accept="鯨肉").to_pylist()
    assert entry["frequency"] == corpus.matches("<term/>").num_rows == sum(line.count("鯨肉") for line in gold)
    assert "鯨肉" in entry["example"]
    corpus.glossary(add="鯨汁")
    corpus.export(tmp_path / "user.csv", to="mecab")
    assert "鯨汁,1285" in (tmp_path / "user.csv").read_text("utf-8")
