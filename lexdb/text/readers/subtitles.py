"""The reader of subtitles in SRT and WebVTT.

Takes: cues, each with a line of times and some lines of text, and an empty line between them.

    1
    00:00:01,000 --> 00:00:03,000
    <i>The valve leaks.</i>

Yields: the file as one document, without numbers, times, notes and tags. Sentences run on from cue to cue. A paragraph
ends where the speaker changes or pauses; in captions without punctuation, at every cue. A line that rolls on into the
next cue, as in automatic captions, is read once. Metadata: the speakers that WebVTT names.

Refuses: a file with no cue.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.languages import declared_language
from lexdb.text.punctuation import is_finished
from lexdb.text.readers.hyphenation import LINE_BREAK, without_line_breaks
from lexdb.text.readers.markup import one_or_all
from lexdb.text.readers.stream import SourceText

_TIME = r"((?:\d{1,4}:){1,2}\d{1,2}(?:[.,]\d{1,3})?)"
_TIMES = re.compile(rf"(?m)^[ \t]*+{_TIME}[ \t]*+-{{1,2}}>[ \t]*+{_TIME}.*\n?")
# What follows a cue's text and precedes the next one's times: in SRT that one's number, in WebVTT any blocks at all.
_AFTER_SRT_CUE = re.compile(r"(?m)^[ \t]*+\d++\s*+\Z")
_AFTER_VTT_CUE = re.compile(r"\A\n|\n\n")
_LANGUAGE = re.compile(r"(?m)^Language: *(\S+)")
_VOICE = re.compile(r"<v(?:\.[\w.-]*+)? ++([^<>\n]{1,100})>")
_TAG = re.compile(r"<rt>[^<]*+|</?(?:[a-zA-Z]|\d\d?:)[^<>\n]{0,200}>|\{\\[^{}\n]{0,200}\}")
_NEW_SPEAKER = re.compile(r"(?:[-–—‐](?!\d)|>>) *")
_PAUSE_SECONDS = 2
_PUNCTUATED_SHARE = 0.05  # of the lines: with fewer that end a sentence, a file has no punctuation to go by
_FEWEST_LINES_TO_TELL = 20

_OUTSIDE_CUES = Remark("Subtitles with notes or other text outside their cues, which is left out")


class _Cue(NamedTuple):
    start: float  # in seconds
    stop: float
    text: str  # with its tags


class _Line(NamedTuple):
    text: str
    is_first: bool  # in its cue
    follows_pause: bool
    is_new_speaker: bool


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    header, *parts = _TIMES.split(text.whole())
    is_vtt = header.lstrip().startswith("WEBVTT")
    if not parts and header.strip() and not is_vtt:
        problem = "no line has times such as 00:00:01,000 --> 00:00:03,000. Mend it, or give --input-format text."
        raise bad_file(text.label, problem)
    cues = list(_cues(parts, text, is_vtt=is_vtt))
    speakers = one_or_all(html.unescape(voice).strip() for cue in cues for voice in _VOICE.findall(cue.text))
    language = _LANGUAGE.search(header)
    body = without_line_breaks(_paragraphs(list(_lines(cues))))
    yield Document(body, "paragraphs", meta={"speaker": speakers}, language=declared_language(language and language[1]))


def _cues(parts: list[str], text: SourceText, *, is_vtt: bool) -> Iterator[_Cue]:
    """Yield the cues. `parts` has three for each: its start, its stop, and all up to the next one's times."""
    triples = list(zip(parts[::3], parts[1::3], parts[2::3], strict=True))
    for number, (start, stop, following) in enumerate(triples, 1):
        cue_text = _cue_text(following, text, is_vtt=is_vtt, is_last=number == len(triples))
        yield _Cue(_seconds(start), _seconds(stop), cue_text)


def _seconds(time: str) -> float:
    seconds = 0.0
    for part in time.replace(",", ".").split(":"):
        seconds = 60 * seconds + float(part)
    return seconds


def _cue_text(following: str, text: SourceText, *, is_vtt: bool, is_last: bool) -> str:
    """Return a cue's text, from all that stands between its times and the next one's."""
    if not is_vtt:
        number = _AFTER_SRT_CUE.search(following)
        return following if number is None or is_last else following[: number.start()]
    cue, *rest = _AFTER_VTT_CUE.split(following, maxsplit=1)
    blocks = "".join(rest).strip()
    has_only_next_id = not is_last and "\n" not in blocks and not blocks.startswith("NOTE")
    if blocks and not has_only_next_id:
        text.remark(_OUTSIDE_CUES)
    return cue


def _lines(cues: list[_Cue]) -> Iterator[_Line]:
    """Yield the lines of all the cues as they are shown, each once."""
    last_stop = 0.0
    last_voice = None
    last_shown: list[str] = []
    is_rolling = any("<c>" in cue.text for cue in cues)  # automatic captions time each word
    for cue in cues:
        written = [line for line in cue.text.split("\n") if _shown(line)]
        shown = list(map(_shown, written))
        rolls_on = shown[:1] == last_shown[-1:] and cue.start <= last_stop and (is_rolling or len(shown) > 1)
        first = 1 if rolls_on else 0
        for number in range(first, len(shown)):
            voice = _VOICE.search(written[number])
            dash = _NEW_SPEAKER.match(shown[number])
            yield _Line(
                text=shown[number][dash.end() if dash else 0 :],
                is_first=number == first,
                follows_pause=number == first and cue.start - last_stop >= _PAUSE_SECONDS,
                is_new_speaker=bool(dash or (voice and voice[1] != last_voice)),
            )
            last_voice = voice[1] if voice else last_voice
        last_stop = cue.stop
        last_shown = shown or last_shown


def _shown(line: str) -> str:
    return html.unescape(_TAG.sub("", line)).replace("\\N", " ").strip()


def _paragraphs(lines: list[_Line]) -> str:
    """Return the lines with a paragraph to a line, and with `LINE_BREAK` between those of one paragraph."""
    finished = [is_finished(line.text) for line in lines]
    is_punctuated = len(lines) < _FEWEST_LINES_TO_TELL or sum(finished) >= _PUNCTUATED_SHARE * len(lines)
    parts = []
    for line, follows_end in zip(lines, [True, *finished], strict=False):
        may_begin = follows_end or line.text[:1].isupper()
        is_break = (line.follows_pause and may_begin) if is_punctuated else line.is_first
        parts += ["\n" if is_break or line.is_new_speaker else LINE_BREAK, line.text]
    return "".join(parts[1:])
