"""Tokens as lines of a vertical or a CoNLL-U file.

A table of tokens has the attributes and the columns of `FRAME`. `description` is set at a document's first token.
"""

import html
import json
import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.text.document import Document

FRAME = ("document", "description", "number", "space_after", "before", "after")


def description(name: str, language: str, meta: dict[str, Any]) -> str:
    """All of a document that a format's own fields might not keep, such as the types of its metadata."""
    return json.dumps({"name": name, "language": language, "meta": meta}, ensure_ascii=False)


def described(document: Document, text: str) -> Document:
    try:
        found = json.loads(text)
        document.name, document.language, document.meta = (
            str(found["name"]),
            str(found["language"]),
            dict(found["meta"]),
        )
    except (ValueError, KeyError, TypeError, RecursionError):
        document.meta["lexdb"] = text  # not ours after all
    return document


def start_tag(name: str, attributes: dict[str, Any]) -> str:
    values = {
        re.sub(r"[^\w:.-]", "_", key): v if isinstance(v, str) else json.dumps(v, ensure_ascii=False)
        for key, v in attributes.items()
    }
    return (
        f"<{name}"
        + "".join(f' {key}="{html.escape(v, False).replace(chr(34), "&quot;")}"' for key, v in values.items())
        + ">\n"
    )


def _cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.fill_null(column.cast(pa.string()), "_")


def joined(lines: pa.ChunkedArray) -> bytes:
    whole = lines.combine_chunks()
    return bytes(pc.binary_join(pa.ListArray.from_arrays([0, len(whole)], whole), "")[0].as_buffer())


def vertical_lines(tokens: pa.Table) -> pa.ChunkedArray:
    """For each token, its line with the tags around it."""
    line = pc.binary_join_element_wise(
        *(_cells(tokens[name]) for name in tokens.column_names if name not in FRAME), "\t"
    )
    for sign in "&<>":
        line = pc.replace_substring(line, sign, html.escape(sign))
    glue = pc.if_else(tokens["space_after"], "\n", "\n<g/>\n")
    return pc.binary_join_element_wise(tokens["before"], line, glue, tokens["after"], "", null_handling="skip")


def conllu_lines(tokens: pa.Table) -> pa.ChunkedArray:
    """Columns that CoNLL-U has no place for go into MISC."""
    names = ("word", "lemma", "upos", "pos", "feats", "head", "deprel", "deps")
    fields = [_cells(tokens[name]) if name in tokens.column_names else "_" for name in ("number", *names)]
    extras = [name for name in tokens.column_names if name not in (*FRAME, *names)]
    parts = [pc.binary_join_element_wise("|" if name == "misc" else f"|{name}=", tokens[name], "") for name in extras]
    misc = pc.binary_join_element_wise(
        *parts, pc.if_else(tokens["space_after"], "", "|SpaceAfter=No"), "", null_handling="skip"
    )
    line = pc.binary_join_element_wise(
        *fields, pc.if_else(pc.equal(misc, ""), "_", pc.utf8_slice_codeunits(misc, 1)), "\t"
    )
    return pc.binary_join_element_wise(tokens["before"], line, "\n", tokens["after"], "", null_handling="skip")
