"""Parts of speech by simple names, such as V or noun, whatever tags the corpus has."""

import re
from typing import NamedTuple

from lexdb.errors import UsageError
from lexdb.search.index import Index


class _Part(NamedTuple):
    names: str  # in lower case, with CQPweb's and BNCweb's among them
    universal: str  # a regular expression for its universal tags
    penn: str  # one for its tags in the Penn Treebank's set, and in TreeTagger's version of that
    others: str  # one for its tags in CLAWS and STTS


_PARTS = (
    _Part("n noun subst", "NOUN|PROPN", "N[NP].*", "N[NPE].*"),
    _Part("v verb", "VERB|AUX", "V.*|MD", "V.*"),
    _Part("a adjective adj j", "ADJ", "JJ.*", "JJ.*|AJ.*|ADJ.*"),
    _Part("adv adverb r", "ADV", "RB.*|WRB", "AV.*|R[RGLT].*|ADV"),
    _Part("art article det determiner", "DET", "DT|PDT|WDT", "AT.*|ART"),
    _Part("prep preposition adp", "ADP", "IN", "PR[PF].*|I[FIOW].*|APP[RO].*"),
    _Part("pron pronoun", "PRON", r"(PRP|PP|WP)\$?", "PN.*|PP.*|PDS|PIS|PRELS|PWS"),
    _Part("conj conjunction", "CCONJ|SCONJ", "CC", "C[CSJ].*|KO.*"),
    _Part("int interj interjection", "INTJ", "UH", "UH|ITJ"),
    _Part("num numeral", "NUM", "CD", "CRD|MC.*|CARD"),
    _Part("stop punct punctuation $", "PUNCT", r"[.,:()]|``|''|-[LR]RB-|HYPH|SENT", r"PU.|[.,:;!?]|\$[.,(]"),
)
# Tags of the other sets alone. They matter because PRP is a pronoun in one set and a preposition in another.
_NOT_PENN = ("AT0", "NN1", "VVFIN", "APPR", "ADJA")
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
    return "pos", f"{part.universal}|{part.penn if may_be_penn(index) else part.others}"


def may_be_penn(index: Index) -> bool:
    """Tell whether a corpus has none of the tags by which CLAWS and STTS are told from the Penn Treebank's set."""
    return not any(len(index.values("pos").equal(tag)) for tag in _NOT_PENN)


def universal_for_penn(tag: str) -> str | None:
    """Return the usual universal tag for one of the Penn Treebank's, or None where that cannot be told."""
    if tag.startswith("NNP"):
        return "PROPN"
    return next((part.universal.partition("|")[0] for part in _PARTS if re.fullmatch(part.penn, tag)), None)
