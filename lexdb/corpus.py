"""The facade: a session with every operation as a method."""

# The commands are listed in the order of these imports.
from lexdb.operations import documents, files, queries, statistics  # noqa: I001
from lexdb.operations import analysis, classes, extraction, structure, tagging
from lexdb.operations.session import Session


class Corpus(Session):
    """An open corpus file. Its methods are named as the commands are, and return `pyarrow.Table`."""

    ingest = documents.ingest
    remove = documents.remove
    info = documents.info
    export = files.export
    backup = files.backup
    check = files.check
    compact = files.compact
    migrate = files.migrate

    search = queries.search
    matches = queries.matches
    sql = queries.sql
    subcorpus = queries.subcorpus

    freq = statistics.freq
    ngrams = statistics.ngrams
    collocates = statistics.collocates
    keywords = statistics.keywords

    analyze = analysis.analyze
    disambiguate = classes.disambiguate
    similar = classes.similar
    place = classes.place
    classes = classes.classes
    tag = tagging.tag
    why = tagging.why
    attach = structure.attach
    evidence = structure.evidence
    sketch = structure.sketch
    bracket = structure.bracket
    evaluate = analysis.evaluate
    extract = extraction.extract
    segment = extraction.segment
