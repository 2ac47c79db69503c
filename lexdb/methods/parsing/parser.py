"""A trained parser, and how it is stored: in a language's folder, and in a corpus."""

from dataclasses import dataclass, field

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.shared.source import Source
from lexdb.methods.tagging import network as encoder
from lexdb.methods.tagging.network import Weights
from lexdb.store import models
from lexdb.store.database import Database

# The first two labels of every parser.
ROOT = 0
UNSPECIFIED = 1

_WEIGHT_PREFIX = "parser."  # of the network's arrays among the stored ones
_MODEL_PREFIX = "parser "  # of a model's name, before the language's code


@dataclass(frozen=True, kw_only=True)
class Parser:
    """A network, with the source whose encoder it was trained on."""

    source: Source
    labels: list[str]
    weights: Weights
    # The encoder's vectors of a corpus's common words, since new text may be too short to describe them as well.
    field_words: list[str] = field(default_factory=list)
    field_vectors: Array = field(default_factory=lambda: np.zeros((0, encoder.WIDTH), np.float16))

    def own_arrays(self) -> dict[str, Array]:
        """Return what is stored beside the source's arrays. The weights are rounded to 16 bits."""
        arrays = {_WEIGHT_PREFIX + name: weight.astype(np.float16) for name, weight in self.weights.items()}
        return arrays | {
            "labels": models.pack(self.labels),
            "encoder_edge": self.source.weights["edge"],  # which tells that encoder from any other
            "field_words": models.pack(self.field_words),
            "field_vectors": self.field_vectors,
        }

    @staticmethod
    def of(source: Source, arrays: dict[str, Array]) -> "Parser":
        """Return the parser whose `own_arrays` are among `arrays`. It is a ValueError if they are another source's."""
        if not np.array_equal(arrays["encoder_edge"], source.weights["edge"]):
            raise ValueError("the parser was trained on another encoder")
        weights = {
            name.removeprefix(_WEIGHT_PREFIX): array.astype(np.float32)
            for name, array in arrays.items()
            if name.startswith(_WEIGHT_PREFIX)
        }
        return Parser(
            source=source,
            labels=models.unpack(arrays["labels"]),
            weights=weights,
            field_words=models.unpack(arrays["field_words"]),
            field_vectors=arrays["field_vectors"],
        )


def save(db: Database, language: str, parser: Parser) -> None:
    """Store a language's parser in a corpus."""
    models.save_model(db, _MODEL_PREFIX + language, parser.source.arrays() | parser.own_arrays())


def stored_languages(db: Database) -> list[str]:
    """Return the languages that a corpus keeps a parser for."""
    names = db.column("SELECT name FROM _models WHERE starts_with(name, ?) ORDER BY name", [_MODEL_PREFIX])
    return [name.removeprefix(_MODEL_PREFIX) for name in names]


def load(db: Database, language: str) -> Parser | None:
    """Return the parser that a corpus keeps for a language, or None."""
    arrays = models.load_model(db, _MODEL_PREFIX + language)
    return None if arrays is None else Parser.of(Source.of(arrays), arrays)


def delete_all(db: Database) -> None:
    """Delete the parsers that a corpus keeps."""
    db.run("DELETE FROM _models WHERE starts_with(name, ?)", [_MODEL_PREFIX])
