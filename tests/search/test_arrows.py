import itertools

import pytest
from helpers import rows, told, vertical
from hypothesis import given
from hypothesis import strategies as st

import lexdb

SENTENCES = [
    "Old/old/3/amod grey/grey/3/amod cats/cat/4/nsubj chase/chase/0/root young/young/6/amod mice/mouse/4/obj",
    "Dogs/dog/2/nsubj chase/chase/0/root",
    "Cats/cat/3/nsubj:pass are/be/3/aux chased/chase/0/root and/and/5/cc chase/chase/3/conj cats/cat/5/obj",
]


@pytest.fixture(scope="module")
def trees(make_once):
    [(name, content)] = vertical("|".join(SENTENCES[:2]), SENTENCES[2]).items()
    return make_once(name, content, columns="word,lemma,head,deprel")


@pytest.mark.parametrize(
    "query, spans",
    [
        ('[lemma="chase"] -obj-> [lemma="mouse"]', [(3, 6)]),
        ("_-obj->_", [(3, 6), (12, 14)]),
        ("_ -nsubj-> _", [(2, 4), (6, 8)]),
        ("_ -nsubj.*-> _", [(2, 4), (6, 8), (8, 11)]),
        ('_ -(nsubj|obj)-> "cats"', [(2, 4), (12, 14)]),
        ('"cats" --> _', [(0, 3), (1, 3)]),
        ("_ -nsubj-> _ ;\n -obj-> _;", [(2, 6)]),
        ("_ -nsubj-> _ ; !-obj-> _", [(6, 8)]),
        ('"chase" !-obj-> "mice"', [(7, 8), (12, 13)]),
        ("_ -amod-> _ ; -amod-> _", [(0, 3)]),
        ('_ -nsubj-> _ -amod-> "grey"', [(1, 4)]),
        ('_ -nsubj-> (_ -amod-> "Old") ; -obj-> _', [(0, 6)]),
        ('_ -nsubj-> _ -amod-> "Old" ; -amod-> "grey"', [(0, 4)]),
        ('"chase" !-obj-> (_ -amod-> _)', [(7, 8), (12, 13)]),
        ("^--> _", [(3, 4), (7, 8), (10, 11)]),
        ('^-root-> "chase" -obj-> _', [(3, 6)]),
        ("a:_ --> b:_ :: a.lemma = b.lemma", [(10, 13)]),
        ("[lemma=b.lemma] --> b:_", [(10, 13)]),
        ('a:[lemma="chase"] !--> [lemma=a.lemma]', [(3, 4), (7, 8), (12, 13)]),
        ('_ -obj-> _ within <doc n="1"/>', [(12, 14)]),
        ("<s/> containing (_ -aux-> _)", [(8, 14)]),
        ("<s/> containing _ -aux-> _", [(8, 14)]),
        ('"young" within (_ -obj-> _)', [(4, 5)]),
        ('_ -obj-> ("mice" | "cats") cut 1', [(3, 6)]),
        ('[word="x" -> word="y"] -aux-> _', [(9, 11)]),
    ],
)
def test_a_hit_covers_the_tokens_that_the_arrows_join(trees, query, spans):
    assert rows(trees.matches(query).select(["start", "stop"])) == spans


def test_arrows_serve_in_grouping_collocates_sql_and_subcorpora(trees):
    grouped = trees.search('[lemma="chase"] -nsubj|obj-> @_', group_by="lemma@target")
    assert [row[:2] for row in rows(grouped)] == [("cat", 2), ("dog", 1), ("mouse", 1)]
    assert rows(trees.sql("SELECT start, stop FROM cql('_ -obj-> _')")) == [(3, 6), (12, 14)]
    assert rows(trees.matches("_ -obj-> _", where="n=0")) == [(3, 6)]
    assert "and" in trees.collocates("_ -obj-> _", min_frequency=1)[0].to_pylist()


@pytest.mark.parametrize(
    "query, cause",
    [
        ('"grey" "cats" -amod-> _', "single tokens"),
        ('_ -obj-> _ "and"', "single tokens"),
        ("_ -obj-> []+", "single tokens"),
        ('(_ -obj-> _) "and"', "longer pattern"),
        ("_ !-obj-> @_", "target"),
        ('_ !-obj-> a:_ :: a.word = "x"', "No token is labelled 'a'"),
        ('rspan(_ -obj-> _, "target")', "with @"),
        ("_ a:-obj-> _", "label on an arrow"),
        ("[] <-obj- []", "head first"),
        ("_ -(obj-> _", "regular expression"),
        ("_" + " --> _" * 16, "at most 16"),
    ],
)
def test_what_arrows_cannot_do_is_refused(trees, query, cause):
    with pytest.raises(lexdb.QueryError, match=cause):
        trees.matches(query)


def test_a_relation_that_no_token_has_gets_a_note(trees):
    hits, notes = told(trees.matches, "_ -dobj-> _")
    assert not len(hits)
    assert "No token has a deprel that is 'dobj'" in notes


RELATIONS = st.sampled_from(["", "amod", "obj", "nsubj"])
LEMMAS = st.sampled_from([".*", "cat", "chase"])
NODES = st.recursive(
    st.tuples(LEMMAS, st.just([])),
    lambda nodes: st.tuples(LEMMAS, st.lists(st.tuples(st.booleans(), RELATIONS, nodes), min_size=1, max_size=2)),
    max_leaves=4,
)


def written(node):
    lemma, arrows = node
    each = [f"{'!' * negated}-{relation}-> ({written(dependent)})" for negated, relation, dependent in arrows]
    return f'[lemma="{lemma}"] ' + " ; ".join(each)


def token_sets(tokens, cpos, node):
    """Every set of tokens that fits a node at a position, by trying them all."""
    lemma, arrows = node
    if lemma not in (".*", tokens[cpos][0]):
        return set()
    options = []
    for negated, relation, dependent in arrows:
        under = [n for n, (_, head, deprel) in enumerate(tokens) if head == cpos and relation in ("", deprel)]
        found = [each for n in under for each in token_sets(tokens, n, dependent)]
        if negated and found:
            return set()
        if not negated:
            options.append(found)
    apart = (sets for sets in itertools.product(*options) if len(set().union(*sets)) == sum(map(len, sets)))
    return {frozenset({cpos}.union(*sets)) for sets in apart}


@given(NODES.filter(lambda node: node[1]))
def test_arrows_find_what_trying_every_token_does(trees, node):
    tokens = rows(trees.sql("SELECT lemma, head, deprel FROM tokens ORDER BY cpos"))
    expected = {each for cpos in range(len(tokens)) for each in token_sets(tokens, cpos, node)}
    assert rows(trees.matches(written(node))) == sorted((min(each), max(each) + 1) for each in expected)
