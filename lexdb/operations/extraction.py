"""Operations that find words and terms."""

from typing import Annotated

from lexdb.methods.extraction.settings import ExtractSettings, SegmentSettings, Unit
from lexdb.methods.shared.settings import File
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import Preset, Strings
from lexdb.operations.parameters import About
from lexdb.operations.session import Session

Source = Annotated[File | None, About("A tagged corpus to learn from. By default, this one's own tags.", kind="corpus")]


@operation("Methods", writes=True)
def extract(
    corpus: Session,
    *,
    source: Source = None,
    pos: Annotated[Strings, About("The parts of speech that a new word may have.", commas=True)] = (),
    unit: Annotated[Unit | None, About("By default characters in unspaced text, else tokens.")] = None,
    min_frequency: Annotated[
        int | None,
        About("By default from 1 up, or 2 in characters, by the corpus's size; for the paper 10.", least=1),
    ] = None,
    min_length: Annotated[
        int | None, About("The fewest units in a candidate: by default 1 for terms, else 2.", least=1, most=100)
    ] = None,
    max_length: Annotated[
        int | None, About("The most: by default 7 tokens or 20 characters; for the paper 6 tokens.", least=1, most=100)
    ] = None,
    context: Annotated[
        int | None, About("Take this many characters as a context, not a morpheme.", least=1, most=3)
    ] = None,
    threshold: Annotated[
        float | None, About("Accept a score from this up (0.2); for the paper, a measure under it (0.25).")
    ] = None,
    new: Annotated[bool | None, About("List only what the source lacks. This is the default after Sudachi.")] = None,
    preset: Preset = ExtractSettings.preset,
) -> Table:
    """Find the field's terms, with their variants and examples, or the words of text that has no spaces."""
    from lexdb.methods.extraction import candidate_search
    from lexdb.methods.extraction import step as strings_step
    from lexdb.methods.glossary import standings
    from lexdb.methods.terms import step as terms_step

    settings = ExtractSettings(
        source=source,
        pos=pos,
        unit=unit,
        min_frequency=min_frequency,
        min_length=min_length,
        max_length=max_length,
        context=context,
        threshold=threshold,
        new=new,
        preset=preset,
    )
    with corpus._write() as db, corpus._other(source, db) as source_db:
        run = terms_step.run if terms_step.makes_entries(db, settings) else strings_step.run
        run(db, source_db, settings)
        standings.update(db)
        if new is None:  # a tokenizer has already found the other words
            new = (unit or candidate_search.unit_of(db)) == "character" and source_db is db
        return db.table("SELECT * EXCLUDE (query) FROM terms WHERE is_new OR NOT ?", [new])


@operation("Methods", writes=True)
def segment(
    corpus: Session,
    *,
    source: Source = None,
    extracted: Annotated[bool | None, About("Add the extracted words. By default they are, if there are any.")] = None,
    preset: Preset = SegmentSettings.preset,
) -> Table:
    """Cut unspaced text into words and tag them, into the view `segments`."""
    from lexdb.methods.extraction import segmenting

    settings = SegmentSettings(source=source, extracted=extracted, preset=preset)
    with corpus._write() as db, corpus._other(source, db) as source_db:
        return segmenting.run(db, source_db, settings)
