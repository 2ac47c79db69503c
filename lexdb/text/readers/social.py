"""The records of Reddit and Twitter, whose text is escaped, marked up, cut short or spread over several fields.

A mended record has all its text in the field `text`, and gains `date`, and for a tweet `author`. Its other fields stay.
"""

import re
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

from lexdb.text.cleaning import without_entities

Record = dict[str, Any]

_TWEET_SIGNS = frozenset(["id_str", "extended_tweet", "retweeted_status", "edit_history_tweet_ids", "note_tweet"])
_TWEET_TEXTS = ("text", "full_text", "extended_tweet", "note_tweet")
_STREAM_NOTICES = frozenset(["delete", "limit", "scrub_geo", "status_withheld"])  # each is a record's only key
_REDDIT_TEXTS = ("body", "selftext", "body_html", "selftext_html")
_WITHDRAWN = ("[deleted]", "[removed]")
_SIGN_OF_MARKDOWN = re.compile(r"[*`~\\#|>^]|\]\(|(?<!\w)_|^ {0,9}(?:-|\d+\.) ", re.MULTILINE)
_REDDIT_MARKS = re.compile(r">!([^<>\n]{1,2000})!<|\^\(([^()\n]{1,500})\)")  # a spoiler, and small print
# Stars inside a word, and the full stop or bracket after a number, which at the start of a line would make a list.
_MEANT_AS_TEXT = re.compile(r"(?<=\w)\*{1,9}(?=\w)|(?<=\d)[.)](?= )")


def is_post(record: Record) -> bool:
    """Tell whether a record is one of these sites' own, whatever its text is called."""
    return _is_of_reddit(record) or _is_tweet(record) or _is_notice(record)


def mended(record: Record) -> Record:
    """Return a post with its text as it was shown, or any other record as it is."""
    if _is_of_reddit(record):
        return _reddit_post(record)
    if _is_tweet(record):
        return tweet(record)
    return {"text": ""} if _is_notice(record) else record


def _is_of_reddit(record: Record) -> bool:
    return "subreddit" in record and ("body" in record or "selftext" in record)


def _is_tweet(record: Record) -> bool:
    has_sign = not _TWEET_SIGNS.isdisjoint(record) or ("created_at" in record and "author_id" in record)
    return has_sign and ("text" in record or "full_text" in record)


def _is_notice(record: Record) -> bool:
    return len(record) == 1 and not _STREAM_NOTICES.isdisjoint(record)


def _unescaped(text: Any) -> str:
    return without_entities("" if text is None else str(text))


def _inner(record: Record, outer_key: str, key: str) -> Any:
    """Return a field of an object inside a record, or None where there is no such object."""
    inner = record.get(outer_key)
    return inner.get(key) if isinstance(inner, dict) else None


def _reddit_post(record: Record) -> Record:
    from lexdb.text.readers.markdown import plain_text

    written = _unescaped(record.get("body") or record.get("selftext"))
    if written.strip() in _WITHDRAWN:
        written = ""
    # Rendering undoes the entities that the author typed, which are escaped twice.
    shown = plain_text(_as_common_markdown(written)) if _SIGN_OF_MARKDOWN.search(written) else _unescaped(written)
    post = {key: value for key, value in record.items() if key not in _REDDIT_TEXTS}
    if "selftext" in record and record.get("title"):
        post["title"] = _unescaped(record["title"])
        shown = f"{post['title']}\n\n{shown}"
    with suppress(KeyError, TypeError, ValueError, OverflowError, OSError):
        post.setdefault("date", datetime.fromtimestamp(float(record["created_utc"]), UTC).date().isoformat())
    return post | {"text": shown}


def _as_common_markdown(written: str) -> str:
    """Return a post without Reddit's own marks, and with the signs escaped that its author meant as text."""
    unmarked = _REDDIT_MARKS.sub(lambda marked: marked[1] or marked[2], written)
    return _MEANT_AS_TEXT.sub(lambda signs: "".join(f"\\{sign}" for sign in signs[0]), unmarked)


def _whole_text(status: Record) -> str:
    """Return the longest form of a tweet's text, since `text` may be cut short."""
    extended = _inner(status, "note_tweet", "text") or _inner(status, "extended_tweet", "full_text")
    return _unescaped(extended or status.get("full_text") or status.get("text"))


def tweet(record: Record) -> Record:
    """Return a tweet with its whole text. A retweet has that of the original, after its own "RT @name:"."""
    text = _whole_text(record)
    original = record.get("retweeted_status")
    if isinstance(original, dict) and text.startswith("RT @"):
        text = f"{text.partition(':')[0]}: {_whole_text(original)}"
    post = {key: value for key, value in record.items() if key not in _TWEET_TEXTS}
    if "id_str" in record:
        post["id"] = record["id_str"]  # the number has often been rounded on its way
    post.setdefault("author", _inner(record, "user", "screen_name") or _inner(record, "author", "username"))
    post.setdefault("date", _day_of(str(record.get("created_at"))))
    return post | {"text": text}


def _day_of(time: str) -> str | None:
    """Return the day of a time in either of Twitter's spellings, or None."""
    for parse in datetime.fromisoformat, parsedate_to_datetime:
        with suppress(ValueError, OverflowError):
            return parse(time).date().isoformat()
    return None
