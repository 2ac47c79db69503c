"""Reading a treebank, to learn a parser from it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import index_in, offsets_of, to_numpy
from lexdb.methods.parsing.alternatives import LONGEST_PIECE
from lexdb.methods.parsing.parser import ROOT, UNSPECIFIED
from lexdb.methods.parsing.training import Parsed
from lexdb.methods.shared.tagged_text import fused_words
from lexdb.store.database import Database
from lexdb.store.sql_text import named

_MOST_TOKENS = 3_000_000  # of a larger treebank, a sample of whole sentences is read
_MOST_LABELS = 200  # rarer ones become "dep"
_LEAST_SUBTYPE_SHARE = 1e-4  # of the tokens; a rarer label such as "obl:float" loses its subtype


class Treebank(NamedTuple):
    """Sentences with trees. A word or a label is numbered by its place in these lists."""

    words: list[str]  # commonest first
    labels: list[str]
    text: Parsed


def has_trees(db: Database) -> bool:
    """Tell whether any sentence of a corpus brought a whole tree."""
    query = """SELECT count(*) FROM _tokens GROUP BY sent_id
               HAVING count(head) = count(*) AND count(deprel) = count(*) AND count(*) BETWEEN 2 AND ? LIMIT 1"""
    return bool(db.value(query, [LONGEST_PIECE]))


def _kept_labels(deprels: list[str]) -> list[str]:
    """Return each token's label, without a subtype that is too rare to learn."""
    counts = Counter(deprels)
    least = _LEAST_SUBTYPE_SHARE * len(deprels)
    return [deprel if counts[deprel] >= least else deprel.partition(":")[0] for deprel in deprels]


def read(db: Database) -> Treebank:
    """Return the trees that the files of a corpus brought."""
    parameters = {"most_tokens": _MOST_TOKENS, "longest": LONGEST_PIECE}
    treebank = db.table(named("attachment/treebank"), parameters, fused=fused_words(db))
    tokens = db.table(named("attachment/training_sentences"), treebank=treebank)
    words = db.column("SELECT word FROM parsed GROUP BY word ORDER BY count(*) DESC, word", parsed=tokens)
    distances = to_numpy(tokens["distance"])
    deprels = np.array(_kept_labels(tokens["deprel"].to_pylist()), object)

    is_root = distances == 0
    root_label = max(Counter(deprels[is_root]).most_common(1), default=["root"])[0]
    common_labels = [label for label, _ in Counter(deprels[~is_root]).most_common(_MOST_LABELS)]
    labels = [root_label, "dep", *sorted(set(common_labels) - {root_label, "dep"})]
    label_numbers = index_in(deprels.tolist(), labels).copy()
    label_numbers[label_numbers <= ROOT] = UNSPECIFIED
    label_numbers[is_root] = ROOT

    _, sentence_lengths = np.unique(to_numpy(tokens["sentence"]), return_counts=True)
    text = Parsed(index_in(tokens["word"], words), distances, label_numbers, offsets_of(sentence_lengths))
    return Treebank(words, labels, text)
