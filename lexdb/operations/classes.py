"""Operations on word classes."""

from typing import Annotated

from lexdb.errors import UsageError
from lexdb.methods.classes.settings import ClassSettings, DisambiguationSettings
from lexdb.methods.shared.settings import UserTable
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import Preset, Seed, Strings
from lexdb.operations.parameters import About
from lexdb.operations.session import Session

Window = Annotated[int, About("Paper preset: the context positions on each side.", least=1, most=10)]
ContextWords = Annotated[int, About("Paper preset: how many of the commonest words are contexts.", least=1, most=2000)]
Formula = Annotated[int | None, About("Paper preset: which of its two MI formulas.", least=1, most=2)]


@operation("Methods", writes=True)
def classes(
    corpus: Session,
    *,
    classes: Annotated[
        int | None, About("How many classes. By default the cut is at the knee.", least=1, most=2000)
    ] = None,
    similarity: Annotated[
        float | None, About("Cut at the first merge less similar than this.", least=-1, most=1)
    ] = None,
    words: Annotated[
        int, About("How many of the commonest words are leaves of the tree.", least=2, most=20_000)
    ] = ClassSettings.words,
    preset: Preset = ClassSettings.preset,
    window: Window = ClassSettings.window,
    contexts: ContextWords = ClassSettings.contexts,
    formula: Formula = None,
    split: Annotated[Strings, About("Ambiguous words whose occurrences are clustered and fed back.", commas=True)] = (),
    senses: Annotated[int, About("The clusters for those occurrences.", least=2, most=50)] = ClassSettings.senses,
    rounds: Annotated[int, About("The most rounds of feeding back.", least=1, most=50)] = ClassSettings.rounds,
    tags: Annotated[UserTable, About("A table of word and pos, to spread over the classes.", kind="table")] = None,
    seed: Seed = ClassSettings.seed,
) -> Table:
    """Learn word classes, a tree of words and a thesaurus, from the text alone."""
    from lexdb.methods.classes import step

    if classes is not None and similarity is not None:
        raise UsageError("The tree is cut either by --classes or by --similarity. Give one.")
    settings = ClassSettings(
        classes=classes,
        similarity=similarity,
        words=words,
        preset=preset,
        window=window,
        contexts=contexts,
        formula=formula,
        split=split,
        senses=senses,
        rounds=rounds,
        tags=tags,
        seed=seed,
    )
    with corpus._write() as db:
        return step.run(db, settings)


@operation("Methods", writes=True)
def disambiguate(
    corpus: Session,
    words: Annotated[Strings, About("The words, as written.")] = (),
    *,
    classes: Annotated[int, About("How many clusters.", least=1, most=500)] = DisambiguationSettings.classes,
    hapax: Annotated[
        int, About("Also take this many of the words that occur once.", least=0)
    ] = DisambiguationSettings.hapax,
    tags: Annotated[UserTable, About("A table of cpos and pos, to spread over the clusters.", kind="table")] = None,
    preset: Preset = DisambiguationSettings.preset,
    expand: Annotated[
        bool, About("Paper preset: expand each context word to its simset.")
    ] = DisambiguationSettings.expand,
    window: Window = DisambiguationSettings.window,
    contexts: ContextWords = DisambiguationSettings.contexts,
    formula: Formula = None,
    seed: Seed = DisambiguationSettings.seed,
) -> Table:
    """Cluster the single occurrences of ambiguous words by their contexts."""
    from lexdb.methods.classes import disambiguation

    if not words and not hapax:
        raise UsageError("Name the words to disambiguate, or give --hapax.")
    settings = DisambiguationSettings(
        words=words,
        classes=classes,
        hapax=hapax,
        tags=tags,
        preset=preset,
        expand=expand,
        window=window,
        contexts=contexts,
        formula=formula,
        seed=seed,
    )
    with corpus._write() as db:
        return disambiguation.run(db, settings)


@operation("What was learned")
def similar(
    corpus: Session,
    word: Annotated[str, About("The word.")],
    other: Annotated[str | None, About("A second word, to see the contexts that the two share.")] = None,
    *,
    limit: Annotated[int, About("At most this many rows.", least=0)] = 20,
) -> Table:
    """List the words that are used most like a word."""
    from lexdb.methods.classes import lookup

    with corpus._read() as db:
        ranked = lookup.similar(db, word) if other is None else lookup.shared_contexts(db, word, other)
        return ranked.slice(0, limit)


@operation("What was learned")
def place(corpus: Session, words: Annotated[Strings, About("The words, as written.")]) -> Table:
    """Find the class of new or rare words by walking down the tree, with no new run."""
    from lexdb.methods.classes import lookup

    with corpus._read() as db:
        return lookup.place(db, words)
