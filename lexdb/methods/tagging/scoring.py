"""How the tagger's tags compare with those that the files brought."""

from collections.abc import Sequence

import pyarrow as pa

from lexdb.base.arrays import string_array
from lexdb.errors import LexdbError, UsageError
from lexdb.methods.shared import stored_taggers
from lexdb.store.database import Database
from lexdb.store.sql_text import named


def _equated_tags(equate: Sequence[str]) -> dict[str, pa.Array]:
    """Return equations such as "NNP=NN" as the columns tag and becomes."""
    pairs = [equation.split("=") for equation in equate]
    if any(len(pair) != 2 for pair in pairs):
        raise UsageError("Write the tags to equate as NNP=NN,NNPS=NNS.")
    return {"tag": string_array(tag for tag, _ in pairs), "becomes": string_array(becomes for _, becomes in pairs)}


def evaluate(db: Database, equate: Sequence[str]) -> pa.Table:
    """Return the accuracy of the tags, the lemmas and the lexicon, and the commonest confusions.

    An equation "NNP=NN" in `equate` makes NNP count as NN, both in the files' tags and in the tagger's.
    """
    equated = _equated_tags(equate)
    sources = [stored_taggers.source_for(db, language) for language in stored_taggers.kept(db)]
    source_words = {"word": [word for source in sources for word in source.lowered.rows]}
    if not db.value("SELECT count(t.pos) FROM _tokens t SEMI JOIN _token_tags USING (cpos)"):
        raise LexdbError(
            "The files brought no tags to compare with. Ingest CoNLL-U or vertical files with tags, then `lexdb tag`."
        )
    return db.table(named("tagging/evaluate"), source_words=source_words, equated=equated)
