"""Training a parser further on the trees that the field's counts have decided on, in a sample of the field."""

from pathlib import Path

import numpy as np

from lexdb.methods.attachment.field_counts import FieldCounts
from lexdb.methods.attachment.parsed_tuples import TupleMaker
from lexdb.methods.attachment.reweighing import reweighing_in
from lexdb.methods.parsing import alternatives
from lexdb.methods.parsing.backpropagation import UNKNOWN
from lexdb.methods.parsing.field_parser import FieldParser
from lexdb.methods.parsing.training import Parsed
from lexdb.methods.shared.passages import Passage
from lexdb.methods.tagging.training import BATCH_TOKENS

SAMPLE_TOKENS = 500_000
LEAST_TOKENS = 20_000  # a smaller field keeps the source's network
_CYCLES = 2
_SURE_CREDIT = 0.3  # an arc with less is not learned from
_EPOCHS = 3
_MOST_STEPS = 600


def adapt(parser: FieldParser, sample: Passage, maker: TupleMaker, counts: FieldCounts, folder: Path) -> None:
    """Train a parser on its own trees of a sample. `counts` has that sample's tokens, and no tuples yet."""
    with reweighing_in(folder, maker, counts) as reweighing:
        reweighing.add(sample, maker.proposed(parser, sample))
        for _ in range(_CYCLES):
            reweighing.cycle()
        [weighed] = reweighing.outcomes()
    is_chosen = alternatives.chosen(weighed.alternatives, weighed.credits, sample.bounds)
    tree = weighed.alternatives.tree(is_chosen)
    labels = np.where(weighed.credits[is_chosen] >= _SURE_CREDIT, tree.labels.astype(int), UNKNOWN)
    words = parser.words_at(sample.positions)
    text = Parsed(words, tree.heads - tree.dependents, labels, alternatives.pieces_of(sample.bounds))
    parser.train_further(text, steps=min(_MOST_STEPS, _EPOCHS * len(words) // BATCH_TOKENS))
