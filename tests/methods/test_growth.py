"""`analyze` after a batch: what it keeps, what it adds, and when it learns anew."""

import pytest
from helpers import column, jsonl, rows, toy_text

import lexdb
from lexdb.methods import updating

COUNTED = ["classes", "bracket", "extract"]
BATCH = (
    "They measured blood pressure with a cuff. It blocks the active receptors. The amino acid sequence was long. "
    "A zorblat binds the small gene. The heart failure rate increased in patients with kidney disease."
)


@pytest.fixture
def corpus(analyzed, tmp_path):
    analyzed.backup(tmp_path / "toy.lexdb")
    with lexdb.open(tmp_path / "toy.lexdb") as copy:
        yield copy


def hows(corpus, **options):
    return {row["method"]: row["how"] for row in corpus.analyze(**options).to_pylist()}


def learned(how_by_method):
    return [method for method, how in how_by_method.items() if how and how.startswith("learned")]


def assert_counts_are_those_of_searches(corpus):
    for view in "terms", "term_variants":
        listed = rows(corpus.sql(f"SELECT query, frequency FROM {view}"))
        assert len(listed) > 3
        assert [len(corpus.matches(query)) for query, _ in listed] == [frequency for _, frequency in listed]
    summed = """SELECT head, relation, argument, round(sum(credit), 2) FROM _instance_tuples WHERE NOT is_other
                GROUP BY ALL ORDER BY ALL"""
    stored = "SELECT head, relation, argument, round(frequency, 2) FROM _hypothesis_tuples ORDER BY ALL"
    assert rows(corpus.sql(stored)) == rows(corpus.sql(summed))
    by_tokens = "SELECT class_id, count(*) FROM token_classes GROUP BY ALL ORDER BY ALL"
    assert rows(corpus.sql("SELECT class_id, frequency FROM classes WHERE frequency > 0")) == rows(
        corpus.sql(by_tokens)
    )
    assert column(corpus, "SELECT word FROM word_classes ORDER BY 1") == sorted(column(corpus, "FROM vocabulary"))
    assert column(corpus, "SELECT count(*) FROM token_classes") == column(corpus, "SELECT count(*) FROM tokens")
    assert all(corpus.check()["passed"].to_pylist())


def test_a_small_batch_is_analysed_with_what_was_learned(corpus):
    kept = ["FROM simsets ORDER BY ALL", "SELECT word, score FROM terms", "FROM token_classes WHERE cpos < 3000"]
    before = [rows(corpus.sql(query)) for query in kept]
    corpus.ingest(texts=[BATCH])
    how = hows(corpus)
    assert learned(how) == []
    assert all("1 new document" in account for account in how.values())
    assert [rows(corpus.sql(query)) for query in kept] == before
    assert_counts_are_those_of_searches(corpus)
    assert "active receptors" in column(corpus, "SELECT variant FROM term_variants WHERE word = 'active receptor'")
    compounds = dict(rows(corpus.sql("SELECT compound, frequency FROM bracketings")))
    assert (compounds["heart failure rate"], compounds["amino acid sequence"]) == (13, 1)
    assert column(corpus, "SELECT frequency FROM noun_pairs WHERE (modifier, head) = ('kidney', 'disease')") == [13]
    [of_new_word, of_noun] = column(corpus, "SELECT class_id FROM word_classes WHERE word IN ('zorblat', 'enzyme')")
    assert of_new_word == of_noun
    assert column(corpus, "SELECT count(*) FROM term_examples GROUP BY word, text HAVING count(*) > 1") == []
    assert set(corpus.analyze()["outcome"].to_pylist()) == {"current"}
    assert learned(hows(corpus, retrain=True)) == ["tag", "attach", *COUNTED]


def test_a_new_compound_is_bracketed_by_the_counts_of_the_earlier_text(corpus):
    corpus.ingest(texts=["They saw the mouse blood pressure. They saw the blood pressure cuff."])
    assert learned(hows(corpus)) == []
    structures = column(corpus, "SELECT structure FROM bracketings WHERE compound LIKE '%pressure%' ORDER BY compound")
    assert structures == ["[[blood pressure] cuff]", "[mouse [blood pressure]]"]


def test_small_batches_add_up_until_the_text_has_changed_enough(corpus, monkeypatch):
    outcomes = []
    for seed in range(100, 103):
        corpus.ingest(texts=[toy_text(43, seed)])  # a twelfth of the corpus
        outcomes.append(learned(hows(corpus)))
    assert outcomes == [[], [], COUNTED]

    monkeypatch.setattr(updating, "_TOKENS_TO_TRAIN_ANEW", 1000)
    corpus.ingest(texts=[toy_text(500, 7)])
    assert learned(hows(corpus)) == ["tag", "attach", *COUNTED]


def test_a_replaced_document_leaves_no_counts_behind(corpus, tmp_path):
    for text in BATCH, "They measured blood pressure.":
        (tmp_path / "more.jsonl").write_text(jsonl({"id": "more", "text": text}))
        corpus.ingest(tmp_path / "more.jsonl")
        how = hows(corpus)
    assert learned(how) == ["bracket"]
    assert_counts_are_those_of_searches(corpus)
    assert column(corpus, "SELECT frequency FROM bracketings WHERE compound = 'heart failure rate'") == [12]


def test_what_was_counted_before_its_text_had_tags_is_learned_anew(corpus):
    corpus.ingest(texts=[BATCH])
    corpus.bracket()
    assert learned(hows(corpus)) == ["bracket"]
    assert column(corpus, "SELECT count(*) FROM bracketings WHERE compound = 'amino acid sequence'") == [1]


def test_new_tags_or_a_preset_with_no_model_make_a_method_learn_anew(corpus):
    corpus.bracket(preset="paper")
    corpus.ingest(texts=[BATCH])
    assert learned(hows(corpus)) == ["bracket"]
    corpus.tag()
    how = hows(corpus)
    assert learned(how) == COUNTED
    assert "all the text" in how["attach"]


def test_a_term_that_is_split_while_new_text_waits_is_not_counted_twice(corpus):
    corpus.ingest(texts=["The genes block the active receptors."] * 2)
    corpus.analyze()
    corpus.ingest(texts=["The active receptors bind the active receptor."])
    corpus.glossary(split="active receptors")
    corpus.analyze()
    assert_counts_are_those_of_searches(corpus)
