"""Decoding a JSON file a value at a time, so that memory does not grow with the file."""

import json
import re
from collections.abc import Iterator
from typing import Any

from lexdb.errors import InputError, bad_file
from lexdb.text.readers.stream import PADDING, SourceText

# Line breaks inside strings are let through, and NaN and Infinity are read as null.
_DECODER = json.JSONDecoder(strict=False, parse_constant=lambda _: None)
_GAP = re.compile(rf"[\s,{PADDING}]*")  # what may stand between values
_ASSIGNMENT = re.compile(r"\s*window\.YTD\.\w+\.part\d+\s*=")


def is_twitter_archive(head: str) -> bool:
    """Tell whether a text is JSON after an assignment, as the files of a Twitter archive are."""
    return bool(_ASSIGNMENT.match(head))


def is_structure(value: Any) -> bool:
    """Tell whether a value is an object, or a list that begins with one."""
    return isinstance(value[0] if isinstance(value, list) and value else value, dict)


def unwrapped(value: Any) -> list[Any]:
    """Return the list of objects in an object that has just one such list. Any other value stands for itself."""
    parts = value.values() if isinstance(value, dict) else ()
    lists = [part for part in parts if isinstance(part, list) and is_structure(part)]
    return lists[0] if len(lists) == 1 else [value]


def json_values(text: SourceText) -> Iterator[tuple[int, Any]]:
    """Yield each value at the top of a file, after the number of the line on which it begins.

    Values may stand in a row, on one line each or not. An array at the top stands for its items.
    """
    blocks = text.blocks()
    buffer = next(blocks, "")
    assignment = _ASSIGNMENT.match(buffer)
    consumed = assignment.end() if assignment else 0  # how much of the buffer has been dealt with
    line = 1  # the line at that place
    in_array = False
    while True:
        start = _GAP.match(buffer, consumed).end()  # type: ignore[union-attr]
        line += buffer.count("\n", consumed, start)
        if start == len(buffer):
            buffer = next(blocks, "")
            consumed = 0
            if not buffer:
                break
        elif buffer[start] == ("]" if in_array else "["):
            in_array = not in_array
            consumed = start + 1
        else:
            try:
                value, consumed = _DECODER.raw_decode(buffer, start)
            except (ValueError, RecursionError) as error:
                more = _read_more(blocks, len(buffer) - start) if _ran_out(error, buffer, start) else ""
                if not more:
                    raise _not_json(text.label, _cause(error), line + _lines_before(error, buffer, start)) from None
                buffer = buffer[start:] + more
                consumed = 0
                continue
            yield line, value
            line += buffer.count("\n", start, consumed)
    if in_array:
        raise _not_json(text.label, "the file ends inside the array", line - 1)


def _ran_out(error: Exception, buffer: str, start: int) -> bool:
    """Tell whether the value at `start` may have failed only because the buffer ends inside it."""
    place = getattr(error, "pos", start)
    return not buffer[place:].strip() or "Unterminated" in str(error)


def _read_more(blocks: Iterator[str], size: int) -> str:
    """Return at least `size` more characters, if there are so many.

    Asked for as much again as it has, a buffer doubles, so that a long value is decoded only a few times.
    """
    parts = []
    for block in blocks:
        parts.append(block)
        size -= len(block)
        if size <= 0:
            break
    return "".join(parts)


def _lines_before(error: Exception, buffer: str, start: int) -> int:
    """Return how many lines into the value at `start` an error is reported."""
    # A record that begins {" is taken to be on one line. If that is cut short, the decoder fails only on the next.
    if buffer.startswith('"', start + 1):
        return 0
    return buffer.count("\n", start, getattr(error, "pos", start))


def _cause(error: Exception) -> str:
    if isinstance(error, RecursionError):
        return "it is nested too deeply"
    return error.msg if isinstance(error, json.JSONDecodeError) else str(error)


def _not_json(label: str, cause: str, line: int) -> InputError:
    return bad_file(label, f"this is not valid JSON ({cause}). Mend it, or use --skip-bad.", line)
