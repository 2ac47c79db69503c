"""What a path in a test stands for: `lemma`, `a.head.lemma`, `_.text_year`, `np`, or a label by itself."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from lexdb.errors import UsageError, near_miss
from lexdb.search import tree
from lexdb.search.index import Index
from lexdb.search.regions import split_name
from lexdb.search.tree import THIS, Misplaced, Path, Test
from lexdb.store.metadata import fields

MATCH_LABELS = ("match", "matchend")  # the first and the last token, which every query has
_CURES = {
    "lempos": 'Test the two apart, as in [lemma="light" & pos="V.*"].',
    "lempos_lc": 'Test the two apart, as in [lemma_lc="light" & pos="V.*"].',
    "hw": "The headword is called lemma.",
}


class Reference(NamedTuple):
    """A token, and what is read of it. With neither an attribute nor a region, that is its position."""

    label: str  # THIS for the token that is being tested
    hops: int  # how many heads up from there
    attribute: str | None = None
    is_lowered: bool = False
    region: str | None = None  # the name of a region around it
    key: str = ""  # of that region's attribute, if one is read


def _is_readable(index: Index, name: str) -> bool:
    """Tell whether a name is that of something which every token can be asked for."""
    return index.has_attribute(index.unlowered(name)) or name == "head" or split_name(index, name) is not None


def _label_of(index: Index, path: Path, labels: Collection[str]) -> str | None:
    """Return the label that a path begins with. Inside a token, an attribute goes before a label of its name."""
    first = path.names[0]
    is_shadowed = THIS in labels and (first == "head" or (len(path.names) == 1 and _is_readable(index, first)))
    return first if first in labels and not is_shadowed else None


def refer(index: Index, path: Path, labels: Collection[str]) -> Reference:
    """Return what a path stands for. `labels` has THIS among them for a test inside a token."""
    label = _label_of(index, path, labels)
    names = list(path.names if label is None else path.names[1:])
    if label is None:
        label = _implied_label(index, path, labels)
    hops = 0
    while names and names[0] == "head":
        names.pop(0)
        hops += 1
    try:
        if hops:
            index.attribute("deprel")  # fails, with the cure, where the corpus has no dependencies
        return _reading(index, Reference(label, hops), names, path.at)
    except UsageError as error:
        raise Misplaced(str(error), path.at) from None


def _implied_label(index: Index, path: Path, labels: Collection[str]) -> str:
    """Return the token that a path without a label is about. After `::` only a region's attribute may lack one."""
    first = path.names[0]
    is_in_token = THIS in labels
    if is_in_token and (len(path.names) == 1 or _is_readable(index, first)):
        return THIS
    parts = split_name(index, first)
    if parts is not None and (parts[1] or len(path.names) > 1):
        return "match"
    users_labels = [label for label in labels if label.isalnum()]
    raise Misplaced(f"No token is labelled {first!r}. {near_miss(first, users_labels)}", path.at)


def _reading(index: Index, token: Reference, names: list[str], at: int) -> Reference:
    """Return a reference to a token, with what the rest of a path reads of it."""
    if not names:
        return token
    name, *key_names = names
    attribute = index.unlowered(name)
    if not key_names and index.has_attribute(attribute):
        return token._replace(attribute=index.attribute(attribute), is_lowered=attribute != name)
    if parts := split_name(index, name):
        region, key = parts
        return token._replace(region=region, key=".".join(filter(None, [key, *key_names])))
    if key_names:
        raise Misplaced('Test an attribute of the token or of its head, as in pos="NN" or head.lemma="take".', at)
    cure = _CURES.get(name) or f'{near_miss(name, index.attributes())} A value goes in quotes, as in pos="NN".'
    if fields.exists(index.db, "doc", name):
        cure = f"For the document's field, write text_{name}."
    raise Misplaced(f"There is no attribute {name!r}. {cure}", at)


def references_in(index: Index, test: Test, labels: Collection[str]) -> Iterator[Reference]:
    """Yield what each path in a test stands for."""
    for operand in tree.operands(test):
        if isinstance(operand, Path):
            yield refer(index, operand, labels)
