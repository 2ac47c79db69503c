"""Records with a text field, as JSON has them. The other fields become metadata."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from lexdb.errors import bad_file, near_miss
from lexdb.text.document import Document
from lexdb.text.readers.stream import Text

TEXT_FIELDS = ("text", "content", "body", "full_text", "fulltext", "abstract", "sentence", "message")
NAME_FIELDS = ("id", "doc_id", "docid", "document_id", "_id", "pmid")


def field_key(name: object) -> str:
    """A header as it is compared: "Full Text " is `full_text`."""
    return re.sub(r"[\s-]+", "_", str(name).strip().lower())


def typed(value: Any) -> Any:
    """A number that came as text is stored as a number, unless that would change it, as it would 007."""
    is_number = isinstance(value, str) and re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d{0,8}[1-9]|\.0)?", value.strip())
    # A column of years with a gap in it is often written as 1999.0.
    return (
        json.loads(value.strip().removesuffix(".0")) if is_number and str(json.loads(value)) == value.strip() else value
    )


def from_records(records: Iterable[tuple[int, Any]], text: Text) -> Iterator[Document]:
    given = text.options.text_column
    wanted = (field_key(given),) if given else TEXT_FIELDS
    for line, record in records:
        if isinstance(record, str):
            yield Document(record, line=line)
            continue
        if not isinstance(record, dict):
            raise bad_file(text.label, 'a record must be an object, such as {"text": "..."}. Mend or remove it.', line)
        keys = {field_key(key): key for key in record}
        field = next((keys[key] for key in wanted if key in keys), None)
        if field is None:
            problem = f"no field is called {wanted[0]!r}. {near_miss(wanted[0], keys)} Name it with --text-column."
            raise bad_file(text.label, problem, line)
        body = record.pop(field)
        if isinstance(body, list) and all(isinstance(part, str) for part in body):
            body = "\n\n".join(body)
        if isinstance(body, dict | list):
            raise bad_file(text.label, f"the field {field!r} is not text. Name another with --text-column.", line)
        names = (record.get(keys[key]) for key in NAME_FIELDS if key in keys)
        name = next((str(name) for name in names if name not in (None, "")), None)
        yield Document("" if body is None else str(body), name=name, meta=record, line=line)


def _not_json(text: Text, error: ValueError | RecursionError, line: int) -> Exception:
    cause = "it is nested too deeply" if isinstance(error, RecursionError) else getattr(error, "msg", str(error))
    return bad_file(text.label, f"this is not valid JSON ({cause}). Mend it, or use --skip-bad.", line)


_DECODER = json.JSONDecoder(strict=False, parse_constant=lambda _: None)
_GAP = re.compile(r"[\s,\0\x1a]*")


def _json_values(text: Text) -> Iterator[tuple[int, Any]]:
    """Values in a row, on one line each or not, or the items of a top-level array."""
    blocks = text.blocks()
    buffer, at, line, in_array = "", 0, 1, False
    while True:
        start = _GAP.match(buffer, at).end()  # type: ignore[union-attr]
        line += buffer.count("\n", at, start)
        at = start
        if at == len(buffer):
            buffer, at = next(blocks, ""), 0
            if buffer:
                continue
            if in_array:
                raise _not_json(text, ValueError("the file ends inside the array"), line - 1)
            return
        if buffer[at] == "[]"[in_array]:
            at, in_array = at + 1, not in_array
            continue
        try:
            value, stop = _DECODER.raw_decode(buffer, at)
        except (ValueError, RecursionError) as error:
            place = getattr(error, "pos", at)
            unfinished = not buffer[place:].strip() or "Unterminated" in str(error)
            more = _read_more(blocks, len(buffer) - at) if unfinished else ""
            if not more:
                raise _not_json(
                    text, error, line + (0 if buffer[at + 1 : at + 2] == '"' else buffer.count("\n", at, place))
                ) from None
            buffer, at = buffer[at:] + more, 0
            continue
        yield line, value
        line += buffer.count("\n", at, stop)
        at = stop


def _read_more(blocks: Iterator[str], size: int) -> str:
    """At least as much again, so that a long value is decoded only a few times."""
    parts = []
    while size > 0 and (block := next(blocks, "")):
        parts.append(block)
        size -= len(block)
    return "".join(parts)


def json_records(text: Text) -> Iterator[tuple[int, Any]]:
    """An object that has no text itself but wraps one list of objects stands for that list."""
    wanted = {*TEXT_FIELDS, field_key(text.options.text_column)}
    for line, value in _json_values(text):
        if isinstance(value, dict) and wanted.isdisjoint(map(field_key, value)):
            lists = [v for v in value.values() if isinstance(v, list) and v and isinstance(v[0], dict)]
            if len(lists) == 1:
                yield from ((line, item) for item in lists[0])
                continue
        yield line, value


def read_json(text: Text) -> Iterator[Document]:
    return from_records(json_records(text), text)
