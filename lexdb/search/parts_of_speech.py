"""Parts of speech by simple names, such as V or noun, whatever tags the corpus has."""

from typing import NamedTuple

from lexdb.errors import UsageError
from lexdb.search.index import Index


class _Part(NamedTuple):
    names: str  # in lower case, with CQPweb's and BNCweb's among them
    universal: str  # a regular expression for its universal tags
    others: str  # one for its tags in the Penn Treebank's set, CLAWS and STTS


_PARTS = (
    _Part("n noun subst", "NOUN|PROPN", "N[NPE].*"),
    _Part("v verb", "VERB|AUX", "V.*|MD"),
    _Part("a adjective adj j", "ADJ", "JJ.*|AJ.*|ADJ.*"),
    _Part("adv adverb r", "ADV", "RB.*|WRB|AV.*|RR.*"),
    _Part("art article det determiner", "DET", "DT|PDT|WDT|AT.*|ART"),
    _Part("prep preposition adp", "ADP", "IN|PR[PF]0|II.*|APP[RO].*"),
    _Part("pron pronoun", "PRON", r"PRP\$?|WP\$?|PP.*|PN.*"),
    _Part("conj conjunction", "CCONJ|SCONJ", "CC|CJ.*|KO.*"),
    _Part("int interj interjection", "INTJ", "UH|ITJ"),
    _Part("num numeral", "NUM", "CD|CRD|CARD"),
    _Part("stop punct punctuation $", "PUNCT", r"[.,:]|``|''|-[LR]RB-|HYPH|SENT|PU.|\$[.,(]"),
)
_PART_OF_NAME = {name: part for part in _PARTS for name in part.names.split()}


def is_simple_tag(name: str) -> bool:
    """Tell whether a name is that of a part of speech."""
    return name.lower() in _PART_OF_NAME


def simple_tag(index: Index, name: str) -> tuple[str, str]:
    """Return the attribute that tells a part of speech in a corpus, and a regular expression for its tags."""
    if not is_simple_tag(name):
        known = ", ".join(part.names.split()[0].upper() for part in _PARTS)
        raise UsageError(f"{name!r} is no simple tag. There are: {known}. Write one of the corpus's tags as word_TAG.")
    part = _PART_OF_NAME[name.lower()]
    if len(index.values("upos")) > 1:
        return "upos", part.universal
    return "pos", f"{part.universal}|{part.others}"
