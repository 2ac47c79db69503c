"""Positions, and the numbers of sentences and documents, are 64 bits wide everywhere."""

import pytest
from helpers import column, jsonl, rows, toy_text

EXTRA = " The heart failure rate increased in patients with kidney disease. They measured blood pressure with a cuff."


def results(corpus, first):
    corpus.analyze()
    corpus.disambiguate(["cell"], classes=2)
    corpus.export(exported := corpus.path.with_name("all.vrt"))
    query = 'a:[pos="JJ"] []{0,3} @[class=".*"] b:[] :: a.word != b.word within s'
    [place] = column(corpus, "SELECT max(cpos) FROM tokens WHERE word = 'with'")
    assert all(corpus.check()["passed"].to_pylist())
    tables = [
        corpus.search(query, sort=["left"], annotate=["pos"]).drop_columns(["start", "stop"]),
        corpus.search('"the" [] </s> | <s> "The"', group_by=["word@R1"]),
        corpus.freq(),
        corpus.ngrams(3),
        corpus.collocates("cell"),
        corpus.keywords(where="year=1"),
        corpus.sketch("cell"),
        corpus.evidence(place).select(["head", "credit", "sentences"]),
        corpus.sql("SELECT cpos - ?, left_context, right_context FROM kwic('cuff')", [first]),
        corpus.sql("SELECT start - $1, stop - $1 FROM cql($2)", [first, query]),
        corpus.sql("SELECT cpos - $1, head_cpos - $1, relation FROM attachments ORDER BY ALL", [first]),
        corpus.sql("SELECT cpos - ?, class_id FROM token_classes ORDER BY ALL", [first]),
        corpus.sql("FROM terms"),
    ]
    assert all(map(len, tables))
    return [*map(rows, tables), exported.read_text()]


@pytest.mark.parametrize("first", [2**31 - 1000, 2**32 - 1000])
def test_nothing_changes_where_positions_pass_32_bits(make, first):
    text = jsonl(*({"id": f"d{n}", "year": n % 2, "text": toy_text(40, n) + EXTRA} for n in range(8)))
    far = make()
    far.sql(f"INSERT INTO _counters SELECT unnest(['cpos', 'sent_id', 'doc_id']), {first}", write=True)
    (path := far.path.with_name("a.jsonl")).write_text(text)
    far.ingest(path)
    assert column(far, "SELECT max(cpos) FROM tokens")[0] > first + 2000
    assert results(far, first) == results(make({"a.jsonl": text}), 0)
