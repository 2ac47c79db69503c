"""What the three taggers have in common, so that the rest of a run need not know which one it has."""

from collections.abc import Callable
from typing import NamedTuple

from lexdb.base.arrays import Array
from lexdb.base.threads import parallel
from lexdb.methods.tagging import hmm
from lexdb.methods.tagging.lexicon import Lexicon


class Tagging(NamedTuple):
    """The tags of some sentences. A tag is numbered by its place in the source's `tags`."""

    tags: Array  # (tokens,)
    probabilities: Array  # (tokens, tags)
    universal_tags: Array | None = None  # (tokens,): as `UniversalTags` numbers them, if they were chosen in context


# A function that tags sentences, given the number of each token's word in the field, and the sentences' bounds.
Decoder = Callable[[Array, Array], Tagging]


class Tagger(NamedTuple):
    """A tagger that is ready for one field. Where it has no lexicon or transitions, they are read off its tags."""

    tag: Decoder
    stored: dict[str, Array]  # what a later run needs to tag new text alike
    lexicon: Lexicon | None = None  # the entries to be written
    transitions: Array | None = None  # as in `hmm.Hmm`


def hmm_decoder(model: hmm.Hmm, symbol_of_word: Array) -> Decoder:
    """Return a decoder that picks tags by Viterbi and, at the same time, finds their probabilities."""

    def tag(words: Array, bounds: Array) -> Tagging:
        symbols = symbol_of_word[words]
        tasks: list[Callable[[], Array]] = [
            lambda: hmm.viterbi(model, symbols, bounds),
            lambda: hmm.forward_backward(model, symbols, bounds).tags,
        ]
        tags, probabilities = parallel(lambda task: task(), tasks)
        return Tagging(tags, probabilities)

    return tag
