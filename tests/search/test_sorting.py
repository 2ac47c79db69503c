import pytest
from helpers import jsonl, rows, vertical


@pytest.fixture(scope="module")
def corpus(make_once):
    documents = (
        "b/X/b hit/N/z c/X/c went/V/go",
        "A/Y/a hit/N/y d/X/d has/V/have",
        "a/X/a hit/N/z b/X/b is/V/be",
        "hit/N/x",
    )
    return make_once("a.vrt", vertical(*documents)["corpus.vrt"])


@pytest.mark.parametrize(
    "keys, order",
    [
        ("L1", [3, 1, 2, 0]),
        ("L1,R1", [3, 2, 1, 0]),
        ("R2", [3, 1, 2, 0]),
        ("lemma@R2", [3, 2, 0, 1]),
        ("pos@L1,lemma@right", [3, 2, 0, 1]),
        ("lemma,l1", [3, 1, 2, 0]),
    ],
)
def test_by_places_and_attributes_in_turn(corpus, keys, order):
    assert corpus.search("hit", sort=keys)["document"].to_pylist() == [f"d{number}" for number in order]


@pytest.mark.parametrize(
    "language, order",
    [
        ("de", "Ähre ärlig Azur öl zebra"),
        ("sv", "Azur zebra Ähre ärlig öl"),
        ("nb-NO", "zoo ære øl ål"),
        ("es", "cote côte nube ñu oso"),
        ("tr", "cuma çay Irmak ısı inek İzmir"),
    ],
)
def test_in_the_order_of_the_language(make, language, order):
    records = ({"text": word, "title": word} for word in sorted(order.split(), reverse=True))
    corpus = make({"a.jsonl": jsonl(*records)}, language=language)
    assert corpus.search("[]", sort="hit")["hit"].to_pylist() == order.split()
    assert corpus.freq(by="title")["title"].to_pylist() == order.split()


def test_a_field_called_like_a_place_goes_first(make):
    corpus = make({"a.jsonl": jsonl({"text": "a hit", "L1": "Thai"}, {"text": "b hit", "L1": "Greek"})})
    assert corpus.search("hit", sort="L1")["start"].to_pylist() == [3, 1]
    assert rows(corpus.search("hit", group_by="word@L1").select([0])) == [("a",), ("b",)]
