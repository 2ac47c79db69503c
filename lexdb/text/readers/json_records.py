"""The reader of JSON and JSON Lines.

Takes: records in a row, on one line each or not; an array of them; or envelopes that have them inside, at any depth,
as the answers of web services do. Also the tweets.js of a Twitter archive, which is such an array after an assignment.

    {"status": "ok", "data": {"items": [{"id": "a1", "text": "The valve leaks."}]}}

Yields: a document for each record (see `records`). What the inner envelopes say of their records joins the metadata.

Refuses: invalid JSON, a record of another type, one with no text field, and one whose text field holds a structure.
"""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.prose import is_prose
from lexdb.text.readers import records, social
from lexdb.text.readers.json_values import is_structure, is_twitter_archive, json_values, unwrapped
from lexdb.text.readers.records import field_key
from lexdb.text.readers.stream import SourceText

_DEEPEST = 8  # how far inside an envelope records are sought
_FIRST_RECORDS = 30  # by which a file is judged
# Where one of these holds records, any others in the envelope are only context, such as the tweets that were quoted.
_USUAL_KEYS = frozenset(
    ["data", "result", "results", "response", "items", "records", "statuses", "hits", "docs", "documents", "rows"]
)
_STATUS_FIELD = "message"  # beside records, it tells how the request went
_REPLIES = "replies"  # which Reddit puts inside a comment
_KEYS_OF_EMPTY_PAGE = frozenset(["meta", "errors", "__twarc"])  # of an answer from Twitter that found nothing

_BESIDE_RECORDS = Remark("Further texts that lie beside the records of an envelope are left out")
_INSIDE_RECORDS = Remark(
    "Records with further texts inside them, such as comments", "Those are kept as metadata, and cannot be searched."
)


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each record."""
    unwrapper = _Unwrapper(text)
    found = ((line, record) for line, value in json_values(text) for record in unwrapper.records_of(value))
    if is_twitter_archive(text.head):
        found = ((line, social.tweet(record) if isinstance(record, dict) else record) for line, record in found)
    first = list(islice(found, _FIRST_RECORDS))
    objects = [record for _, record in first if isinstance(record, dict)]
    values = [value for record in objects for value in _leaves(record)]
    records.refuse_metadata(text, values)
    if first and not any(isinstance(record, str) or unwrapper.has_text_field(record) for _, record in first):
        keys = {field_key(key) for record in objects for key in record}
        raise records.without_text_field(text, values, records.no_text_field(unwrapper.wanted[0], keys))
    yield from records.documents_of(chain(first, found), text)


def _leaves(value: Any, depth: int = 0) -> Iterator[Any]:
    """Yield the keys and the plain values inside a value, from the first items of each list."""
    if not isinstance(value, dict | list):
        yield value
    elif depth < _DEEPEST:
        parts = chain.from_iterable(value.items()) if isinstance(value, dict) else value[:_FIRST_RECORDS]
        for part in parts:
            yield from _leaves(part, depth + 1)


class _Unwrapper:
    """Finds the records in the values of one file."""

    def __init__(self, text: SourceText) -> None:
        self._text = text
        self.wanted = records.text_fields(text.options)

    def _text_keys(self, value: dict[str, Any]) -> set[str]:
        """Return the keys under which an object has text of its own."""
        keys = {key for key, content in value.items() if field_key(key) in self.wanted and _is_text(content)}
        return set() if keys == {_STATUS_FIELD} and _is_short_status(value) else keys

    def has_text_field(self, value: Any) -> bool:
        """Tell whether a value is an object with a text of its own."""
        return isinstance(value, dict) and (bool(self._text_keys(value)) or social.is_post(value))

    def records_of(self, value: Any) -> list[Any]:
        """Return the records in a value at the top of the file.

        Where none has text, return what looks most like its records, so that the error can name their fields.
        """
        if isinstance(value, list) and all(isinstance(item, dict) for item in value):  # one page of several
            return [record for item in value for record in self.records_of(item)]
        if not isinstance(value, dict) or not any(map(is_structure, value.values())):
            return [value]
        if value.keys() <= _KEYS_OF_EMPTY_PAGE:
            return []
        if rows := self._rows_of_columns(value):
            return rows
        try:
            found = self._in_object(value, depth=0)
        except RecursionError:
            raise bad_file(self._text.label, "its replies are nested too deeply. Flatten them.") from None
        return found or unwrapped(value)

    def _rows_of_columns(self, value: dict[str, Any]) -> list[dict[str, Any]]:
        """Return the rows of a table as pandas writes it, with an object for each column, or none for anything else."""
        texts = next((column for key, column in value.items() if field_key(key) in self.wanted), None)
        if not isinstance(texts, dict) or self._text_keys(texts) or any(map(is_structure, texts.values())):
            return []
        if not all(isinstance(column, dict) and column.keys() == texts.keys() for column in value.values()):
            return []
        return [{key: column[row] for key, column in value.items()} for row in texts]

    def _inside(self, value: Any, depth: int) -> list[dict[str, Any]]:
        """Return the records that a value is or holds."""
        if depth > _DEEPEST or not is_structure(value):
            return []
        if isinstance(value, dict):
            return self._in_object(value, depth)
        by_item = [self._inside(item, depth + 1) for item in value]
        if not any(by_item):
            return []
        # Beside items with text, one without is an empty record, and is counted as that.
        return [record for found in by_item for record in found or [{self.wanted[0]: None}]]

    def _in_object(self, value: dict[str, Any], depth: int) -> list[dict[str, Any]]:
        if social.is_post(value):
            replies = self._inside(value.get(_REPLIES), depth=1)
            return [{key: part for key, part in value.items() if key != _REPLIES}, *replies] if replies else [value]
        text_keys = self._text_keys(value)
        parts = {key: part for key, part in value.items() if key not in text_keys}
        branches = {key: found for key, part in parts.items() if (found := self._inside(part, depth + 1))}
        has_lists = any(isinstance(value[key], list) for key in branches)
        is_status = text_keys == {_STATUS_FIELD} and (has_lists or not _USUAL_KEYS.isdisjoint(branches))
        if text_keys and not is_status:
            if has_lists:
                self._text.remark(_INSIDE_RECORDS, 1)
            return [value]
        chosen = [key for key in branches if key in _USUAL_KEYS] or list(branches)
        if len(chosen) < len(branches) or (is_status and is_prose(str(value[_STATUS_FIELD]))):
            self._text.remark(_BESIDE_RECORDS)
        if len(chosen) > 1:  # the keys are ids, or name parts such as "train" and "test"
            found = [{_key_field(value[key]): key} | record for key in chosen for record in branches[key]]
        else:
            found = [record for key in chosen for record in branches[key]]
        is_wrapper = len(found) == 1 and not has_lists
        # The outermost envelope of a list tells of the request, and not of the records.
        if depth == 0 and not is_wrapper:
            return found
        return [_with_envelope(record, value, is_wrapper=is_wrapper) for record in found]


def _is_short_status(value: dict[str, Any]) -> bool:
    """Tell whether an object's message is a word such as "Success" beside a list of results."""
    has_results = any(isinstance(value.get(key), list) for key in _USUAL_KEYS)
    return has_results and not is_prose(str(value[_STATUS_FIELD]))


def _key_field(branch: Any) -> str:
    return "part" if isinstance(branch, list) else "id"


def _is_text(content: Any) -> bool:
    """Tell whether a field's value is text. A list of strings may have objects among them, for links and the like."""
    return not is_structure(content) or (isinstance(content, list) and any(isinstance(item, str) for item in content))


def _with_envelope(record: dict[str, Any], envelope: dict[str, Any], *, is_wrapper: bool) -> dict[str, Any]:
    """Return a record with the plain fields of its envelope that it lacks. Only a wrapper's id is the record's own."""
    shared = {}
    for key, value in envelope.items():
        if not is_structure(value) and key != _STATUS_FIELD:
            is_other_id = field_key(key) in records.NAME_FIELDS and not is_wrapper
            shared[f"parent_{key}" if is_other_id else key] = value
    return shared | record
