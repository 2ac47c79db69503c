"""Operations on parts of speech."""

from typing import Annotated

from lexdb.base.notes import note
from lexdb.methods.shared.settings import File, UserTable
from lexdb.methods.tagging.settings import Distance, TagSettings
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import Preset, Seed
from lexdb.operations.parameters import About
from lexdb.operations.session import Session


@operation("Methods", writes=True)
def tag(
    corpus: Session,
    *,
    source: Annotated[
        File | None, About("A tagged corpus to learn from. By default, each language's built-in source.", kind="corpus")
    ] = None,
    vocabulary: Annotated[File | None, About("A larger corpus of the field, for its word list.", kind="corpus")] = None,
    fixes: Annotated[
        UserTable, About("A table of word, pos and perhaps lemma, kept in tag_fixes.", kind="table")
    ] = None,
    new: Annotated[bool, About("Tag only the new documents, with the stored model.")] = TagSettings.new,
    adapt: Annotated[bool, About("Adapt to the field. Without this, the source is used as it is.")] = TagSettings.adapt,
    preset: Preset = TagSettings.preset,
    min_frequency: Annotated[
        int, About("Rarer words get no related forms or neighbours.", least=1)
    ] = TagSettings.min_frequency,
    distance: Annotated[Distance, About("How related forms are compared.")] = TagSettings.distance,
    neighbors: Annotated[int, About("The nearest source words to take.", least=1, most=100)] = TagSettings.neighbors,
    cutoff: Annotated[
        float, About("Paper preset: drop tags less likely than this.", least=0, most=1)
    ] = TagSettings.cutoff,
    smooth: Annotated[bool, About("Paper preset: flatten the neighbours' tags by square roots.")] = TagSettings.smooth,
    iterations: Annotated[int, About("Paper preset: rounds of EM.", least=0, most=100)] = TagSettings.iterations,
    damping: Annotated[
        float, About("Paper preset: the old model's share after a round.", least=0, most=1)
    ] = TagSettings.damping,
    seed: Seed = TagSettings.seed,
) -> Table:
    """Give the text parts of speech and lemmas, with a tagger that adapts itself to the field.

    Each document is tagged for its own language. Annotation that the files brought is never overwritten.
    """
    from lexdb.methods.tagging import step

    settings = TagSettings(
        source=source,
        vocabulary=vocabulary,
        fixes=fixes,
        new=new,
        adapt=adapt,
        preset=preset,
        min_frequency=min_frequency,
        distance=distance,
        neighbors=neighbors,
        cutoff=cutoff,
        smooth=smooth,
        iterations=iterations,
        damping=damping,
        seed=seed,
    )
    with corpus._write() as db:
        if new and (fixes is not None or source or vocabulary):
            note("--new tags with the stored model, so --fixes, --source and --vocabulary are not used.")
        if new:
            return step.extend(db)
        with corpus._other(source, db) as source_db, corpus._other(vocabulary, db) as vocabulary_db:
            return step.run(db, source_db if source else None, vocabulary_db, settings)


@operation("What was learned")
def why(corpus: Session, word: Annotated[str, About("The word, as written.")]) -> Table:
    """Show the tags and lemmas that a word got, and what decided them."""
    from lexdb.methods.tagging.explanation import explain

    with corpus._read() as db:
        return explain(db, word)
