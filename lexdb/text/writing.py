"""Tokens as lines of a vertical or a CoNLL-U file.

A table of tokens has a row to a token, with a column for each attribute and the columns of `FRAME`.
"""

import html
import json
import re
from collections.abc import Iterable
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.text.document import Document

FRAME = (
    "document",  # the name of the token's document
    "description",  # what `description` gives, at a document's first token; null at the others
    "number",  # in its sentence, from 1
    "space_after",
    "before",  # the lines, of tags or comments, that go before the token's own; or null
    "after",  # those that go after it; or null
)
FUSED = "fused"  # the region of the words that are written as one, such as "del" for "de" and "el"
FUSED_FORM = "form"  # its field for what is written
NO_SPACE = "SpaceAfter=No"  # in CoNLL-U's column MISC
TEXT_COMMENT = "# text"  # stands for a sentence's text among its stored comments
OWN_SENTENCE_ID = "lexdb-"  # with its sent_id after it, this is the id of an exported sentence that had none
# The attributes that have a column in CoNLL-U, in its order. They stand between the token's number and MISC.
_CONLLU_ATTRIBUTES = ("word", "lemma", "upos", "pos", "feats", "head", "deprel", "deps")
_EMPTY_CELL = "_"


def description(name: str, language: str, meta: dict[str, Any]) -> str:
    """Return as JSON all of a document that a format's own fields might not keep, such as the types of its metadata."""
    return json.dumps({"name": name, "language": language, "meta": meta}, ensure_ascii=False)


def apply_description(document: Document, text: str) -> Document:
    """Give a document the name, language and metadata that `description` wrote, and return it.

    A text that is no such description is not ours after all, and is kept as the metadata field `lexdb`.
    """
    try:
        fields = json.loads(text)
        name = str(fields["name"])
        language = str(fields["language"])
        meta = dict(fields["meta"])
    except (ValueError, KeyError, TypeError, RecursionError):
        document.meta["lexdb"] = text
        return document
    document.name = name
    document.language = language
    document.meta = meta
    return document


def comment_parts(comment: str) -> tuple[str, str | None]:
    """Return the key and the value of a comment in CoNLL-U. One that has no = has no value."""
    key, equals, value = comment.strip()[1:].partition("=")
    return key.strip(), value.strip() if equals else None


def is_new_document(comment: str) -> bool:
    """Tell whether a comment in CoNLL-U begins a document."""
    return comment_parts(comment)[0].split()[:1] == ["newdoc"]


def start_tag(name: str, attributes: dict[str, Any]) -> str:
    """Return the line that opens a region in a vertical file. A value that is not a string is written as JSON."""
    escaped = {}
    for key, value in attributes.items():
        safe_key = re.sub(r"[^\w:.-]", "_", key)
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        escaped[safe_key] = html.escape(text, quote=False).replace('"', "&quot;")
    written = "".join(f' {key}="{text}"' for key, text in escaped.items())
    return f"<{name}{written}>\n"


def as_bytes(lines: pa.ChunkedArray) -> bytes:
    """Return some lines, which have their line ends, one after another as UTF-8."""
    all_lines = lines.combine_chunks()
    one_list = pa.ListArray.from_arrays([0, len(all_lines)], all_lines)
    text = pc.binary_join(one_list, "")[0]
    return bytes(text.as_buffer())


def vertical_lines(tokens: pa.Table) -> pa.ChunkedArray:
    """Return, for each token, its line of a vertical file with the tags around it."""
    attributes = [name for name in tokens.column_names if name not in FRAME]
    lines = _tab_separated(_cells(tokens[name]) for name in attributes)
    for sign in "&<>":
        lines = pc.replace_substring(lines, sign, html.escape(sign))
    line_ends = pc.if_else(tokens["space_after"], "\n", "\n<g/>\n")
    return concatenated(tokens["before"], lines, line_ends, tokens["after"])


def conllu_lines(tokens: pa.Table) -> pa.ChunkedArray:
    """Return, for each token, its line of a CoNLL-U file with the comments and the empty line around it."""
    names = ("number", *_CONLLU_ATTRIBUTES)
    columns = [_cells(tokens[name]) if name in tokens.column_names else _EMPTY_CELL for name in names]
    lines = _tab_separated([*columns, _misc_cells(tokens)])
    return concatenated(tokens["before"], lines, "\n", tokens["after"])


def _misc_cells(tokens: pa.Table) -> pa.ChunkedArray:
    """Return CoNLL-U's column MISC, which takes the attributes that have no column, and `SpaceAfter=No`."""
    entries = []  # each begins with its separator, and is null where the token has no value
    for name in tokens.column_names:
        if name not in FRAME and name not in _CONLLU_ATTRIBUTES:
            prefix = "|" if name == "misc" else f"|{name}="
            entries.append(pc.binary_join_element_wise(prefix, tokens[name], ""))
    entries.append(pc.if_else(tokens["space_after"], "", f"|{NO_SPACE}"))
    misc = concatenated(*entries)
    without_first_separator = pc.utf8_slice_codeunits(misc, 1)
    return pc.if_else(pc.equal(misc, ""), _EMPTY_CELL, without_first_separator)


def _cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.fill_null(column.cast(pa.string()), _EMPTY_CELL)


def _tab_separated(columns: Iterable[pa.ChunkedArray | str]) -> pa.ChunkedArray:
    return pc.binary_join_element_wise(*columns, "\t")


def concatenated(*columns: pa.ChunkedArray | str) -> pa.ChunkedArray:
    """Join some columns row by row, with nothing between them and nothing for a null."""
    return pc.binary_join_element_wise(*columns, "", null_handling="replace")
