import pytest
from helpers import vertical

from lexdb.search.composing import group_query


@pytest.mark.parametrize("word", ["acute", "cut", "reunion", "within", "a::b"])
def test_a_group_by_a_neighbour_keeps_a_query_whose_word_looks_like_a_keyword(make, word):
    corpus = make(vertical(f"the {word} pain | the mild pain"))
    assert corpus.search(group_query(f'"{word}"', "word@L1", "the"))["hit"].to_pylist() == [f"the {word}"]


def test_a_query_with_a_clause_cannot_stand_inside_another():
    assert group_query('"acute" within s', "word@L1", "the") == '"the"'
