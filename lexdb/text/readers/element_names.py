"""What the names of elements usually mean, in XML and in vertical files of no known vocabulary, in lower case."""

from typing import Any

from lexdb.errors import InputError, bad_file, near_miss
from lexdb.text.findings import Remark


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


# A text of its own, wherever it stands.
WORKS = _names("doc document article review tweet post letter story essay email opinion record")
# A text of its own in a collection, but a part or a field inside another text.
RECORDS = WORKS | _names("text item entry page row message comment")
# One text, whose children are its paragraphs whatever they are called.
WHOLES = RECORDS | _names("book novel poem body content abstract report speech talk transcript")
COLLECTIONS = _names("corpus subcorpus collection dataset data root results export vrt")
SENTENCES = _names("s sentence sent se")
WORDS = _names("w word tok token wf")
PARAGRAPHS = _names("p para par paragraph title head heading h h1 h2 h3 h4 h5 h6 subtitle")
INLINE = _names("i b u em emph emphasis strong hi span sub sup a ref name italic bold term q ne entity")
# The parts of one text.
STRUCTURE = (
    SENTENCES
    | WORDS
    | PARAGRAPHS
    | INLINE
    | _names(
        "div div1 div2 div3 section sec sect1 sect2 chapter chap part act scene front back list ul ol li table tr td "
        "quote blockquote note footnote figure caption l lg line verse stanza seg ab sp turn utterance fused gap g"
    )
)
# What describes a text, and is no part of it.
HEADERS = _names("meta metadata header teiheader info bookinfo articleinfo properties")


def as_compared(name: str) -> str:
    """Return the name of an element as the user gave it, without brackets or a prefix and in lower case."""
    return name.strip("</> ").rpartition(":")[2].lower()


def guessed_documents(name: str) -> Remark:
    """Return the remark that the elements of a name were taken for documents."""
    return Remark(f"Files in which each <{name}> is taken for a document", "--document-element names another.")


def inherited(outer_elements: list[tuple[str, dict[str, Any]]], own: dict[str, Any]) -> dict[str, Any]:
    """Return a document's own fields with those of the elements around it, each a name and its fields, outermost first.

    An id, and a field that is there already, go by their element's name too, as in `issue_id`.
    """
    fields = dict(own)
    for name, outer_fields in reversed(outer_elements):
        for key, value in outer_fields.items():
            fields.setdefault(f"{name}_{key}" if key in fields or key == "id" else key, value)
    return fields


def no_such_element(label: str, name: str, present: set[str]) -> InputError:
    """Return the error for a file that lacks the element which the user has named. It has those that are `present`."""
    return bad_file(label, f"there is no element <{name}>. {near_miss(name, present)} Mend --document-element.")
