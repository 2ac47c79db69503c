"""A search as an address has it. The parameters are those of the operation `search`, but that the query is `q`."""

from typing import Any, NamedTuple

from lexdb.operations.queries import search
from lexdb.server.workbench.view import FILTERS, View
from lexdb.server.workbench.wording import key_title, relation_title

# What narrows a query's hits to the lines of one count.
OF_COUNT = ("collocate", "keyword", "rest", "relation", "partner", "kind", "group", "sample_group", *FILTERS)
_WINDOW = ("left", "right", "within")
_CHOOSING = ("syntax", "strategy", "near", "not_near", *_WINDOW, "sample", "seed", "coding", "uncoded", *OF_COUNT)
LAYOUT = ("sort", "descending", "show", "annotate")
LINE_CONTEXT = 12  # tokens on each side


class Narrowing(NamedTuple):
    """One thing that leaves out some of a query's hits."""

    text: str
    undoing: dict[str, Any]  # the changes to the address that take it away


def query_of(view: View) -> str:
    """Return the query. In lexdb 0.1, the lines of a sketch had their word as `w`."""
    return view.get("q") or (view.get("w") if view.get("relation") else "")


def choice_of(view: View) -> dict[str, Any]:
    """Return the options that say which lines are wanted."""
    options = view.options(search, *_CHOOSING, "subcorpus", "where")
    if not options.get("sample"):
        options.pop("sample", None)
    return options


def is_sample(view: View) -> bool:
    """Tell whether only a sample of the lines is wanted."""
    return "sample" in choice_of(view)


def is_filtered(view: View) -> bool:
    """Tell whether the lines are other than all the query's hits in the chosen texts."""
    return is_sample(view) or bool(view.kept(*OF_COUNT, "near", "not_near", "uncoded"))


def shown_field(view: View) -> str | None:
    """Return the field that stands beside each line: the one asked for, or else one that the lines are sorted by."""
    sorted_by = [key for key in view.keys_in("sort") if key in (*view.metadata, *view.fields)]
    return next(iter([*view.keys_in("show"), *sorted_by]), None)


def layout_of(view: View) -> dict[str, Any]:
    """Return the options that say how the lines are sorted and shown."""
    layout = view.options(search, *LAYOUT)
    return layout | {"sentences": True} if view.get("context") == "s" else layout


def counting_of(view: View) -> dict[str, Any]:
    """Return the option that asks for counts in place of lines, if any."""
    return view.options(search, "group_by", "dispersion")


def address_of(view: View) -> dict[str, Any]:
    """Return the parameters that lead to the same lines from another page."""
    return {"q": query_of(view), **view.kept(*_CHOOSING, *LAYOUT, "context")}


def narrowed(view: View, row: dict[str, Any], *keys: str) -> dict[str, Any]:
    """Return the parameter that leaves only the lines with a row's values of some keys. Of a sample, only its own."""
    name = "sample_group" if is_sample(view) else "group"
    groups = [f"{key}={'' if row[key] is None else row[key]}" for key in keys]
    return {name: [*view.several(name), *groups]}


def in_document(view: View, doc_id: int) -> dict[str, Any]:
    """Return the parameter that leaves only the lines in one document."""
    return narrowed(view, {"doc.doc_id": doc_id}, "doc.doc_id")


def saved_link(view: View, query: str, options: dict[str, Any]) -> str:
    """Return the address of a saved query, which has its own scope."""
    parameters = {name: value for name, value in options.items() if name not in ("context", "sentences")}
    context = "s" if options.get("sentences") else None
    return view.link("search", **{"q": query, "subcorpus": None, "where": None, "context": context} | parameters)


def narrowings(view: View) -> list[Narrowing]:
    """Return, in words, what the address has of `OF_COUNT`."""
    found = []
    every = dict.fromkeys([*OF_COUNT, *_WINDOW, "w"]) | {"q": query_of(view)}
    if collocate := view.get("collocate"):
        window = f"{view.get('left', '5')} before to {view.get('right', '5')} after"
        found.append(Narrowing(f"with “{collocate}” from {window}", every))
    elif keyword := view.get("keyword"):
        found.append(Narrowing(f"“{keyword}” {'away from' if view.get('rest') else 'around'} its hits", every))
    elif relation := view.get("relation"):
        partner = f": {view.get('partner')}" if view.get("partner") else ""
        found.append(Narrowing(relation_title(relation, query_of(view)) + partner, every))
    elif view.get("rest"):
        found.append(Narrowing("outside the chosen texts", {"rest": None}))
    for name in "group", "sample_group":
        for group in view.several(name):
            key, _, value = group.partition("=")
            others = [other for other in view.several(name) if other != group]
            found.append(Narrowing(f"{key_title(key)}: {value or 'none'}", {name: others}))
    if tags := view.several("pos"):
        found.append(Narrowing(f"as {', '.join(tags)}", {"pos": None}))
    left_out = {"words_only": "no punctuation", "stop_words": "no function words", "stop_list": "no stop words"}
    return found + [Narrowing(text, {name: None}) for name, text in left_out.items() if view.get(name)]
