"""The command that rebuilds the built-in English source.

python -m lexdb.methods.tagging.build EWT-TRAIN.conllu.gz
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from lexdb.methods.shared.language import english_source_path
from lexdb.methods.tagging import sources
from lexdb.store.connection import Store
from lexdb.store.ingestion.arrivals import Reading
from lexdb.store.ingestion.step import append
from lexdb.text.disk import Disk
from lexdb.text.document import Options
from lexdb.text.inputs import survey


def build(treebank: str, target: Path) -> None:
    """Learn a source from an English treebank, which is ingested into a temporary corpus, and save it as `target`."""
    with tempfile.TemporaryDirectory() as folder:
        store = Store.open(Path(folder) / "source.lexdb", read_only=False, create=True)
        try:
            with store.write() as db:
                inputs = survey([treebank], Disk(Path(folder))).inputs
                reading = Reading(inputs, Options("en"), skip_bad=False)
                append(db, reading.documents(), reading.options)
                source = sources.learned(db, db, with_network=True, seed=0)
                np.savez_compressed(target, allow_pickle=False, **source.arrays())
        finally:
            store.close()


if __name__ == "__main__":
    build(sys.argv[1], english_source_path())
