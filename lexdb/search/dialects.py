"""Which notation a query is in, and what to tell a user who has written another tool's."""

import re
from contextlib import suppress

from lexdb.search import simple
from lexdb.search.composing import cql_string, plain_as_cql
from lexdb.search.hits import Syntax
from lexdb.search.index import Index
from lexdb.search.quoting import DOUBLE_QUOTES, FLAGS, QUOTES, STRING, without_strings
from lexdb.search.tree import Misplaced

_ARROW = r"(?<![^\s_:])[!^]?-[\w:.*+?|()]{0,200}+->"
_LOOKS_LIKE_CQL = re.compile(
    rf"""
      [\[{DOUBLE_QUOTES}] | {_ARROW}                        # a square bracket, a double quote or an arrow, anywhere
    | ^ (?: [\s(@] | \?\w++\) | MU\b | meet\b | union\b )*+   # or at the start, inside any round brackets,
      (?: </?\w                                             # a tag
      | (?: \w++: )? (?: {STRING} ) (?: {FLAGS} )? (?: [\s;|)*+?{{:] | $ ) )    # or a string in other quotes
    """,
    re.X | re.S,
)

# What other tools have and lexdb has not. They are sought in a query whose strings are blanked out.
_UNSUPPORTED = {
    r"^\s*TAB\b": 'CQP\'s TAB queries are not supported. Write the gap as tokens: "cat" []{0,4} "fire".',
    r"(?<!\w)l[\"']": 'BlackLab\'s literal strings are not supported. Write "cat"%l.',
    r"\(\?<?[=!]": 'BlackLab\'s look-ahead and look-behind are not supported. To look ahead, write [: pos="NN" :].',
    r"\(\?traditional\)": "CQP's traditional strategy is not supported. Use standard, shortest, longest or all.",
    r"\b(?:rspan|rcapture|rel)\s*\(": "BlackLab's functions on relations are not supported. Mark a token with @.",
    r"\w:!?-\S*->": "A label on an arrow is not supported. Put it on the token after, as in -obj-> a:[].",
    r"->\s*@?_\s+[\"\[]": 'An arrow joins two single tokens. In a sequence, write [deprel="obj" & head.lemma="take"].',
    r"-->>": "Arrows to all descendants are not supported. Write each step, as in A --> _ --> B.",
    r"<-\S*-(?!>)": "An arrow goes from the head to its dependent. Write the head first, as in A -obj-> B.",
    r"\$\w": 'CQP\'s word lists are not supported. Join the words in one string, as in "a|b|c".',
    r"(?<![<\w])/(?!region\b)\w+\s*\[": "CQP's macros are not supported, but for /region[]. Write the macro out.",
    r"^\s*\w+\s*=\s*[\[(<]": "CQP's named queries are not supported. Leave out the name, or save a subcorpus.",
    r"@[1-9]": "CQP's numbered anchors are not supported, but for the target. Use @ or a label.",
    r"</?(?:match|matchend|target|keyword)>": "CQP's anchor tags are not supported. Write `within (...)`.",
    r"\b(?:sort|count)\s+by\b": "CQP's sort and count are not supported in a query. Use --sort or --group-by.",
    r"\bshow\s+\w+\s*\.\.": "CQP's `show` is not supported. Mark a token with @, and use --group-by word@target.",
    r";\s*[^\s!-]": "Several commands in one query are not supported. Give one query.",
    r"(?<=\s):[A-Z]\w*\s|\bwithin\s+\w+:\s": "Queries on aligned corpora are not supported.",
    r"(?<![\w=!])~\s*(?:\d+\s*)?[\"']": "Sketch Engine's thesaurus operator ~ is not supported. See `lexdb similar`.",
    r"(?<![\w=!])~\w": "CQP's ~ for deleting a label is not supported. Leave it out.",
    r"\[\s*#\d": "Sketch Engine's token numbers are not supported. Write [_ = 100].",
    r"[*+?}]\?": "Lazy quantifiers are not supported. Use --strategy shortest.",
    r"\]\s*%[cdl]": 'A flag goes after its string, as in [word="cell"%c].',
    r"=\s*\(\s*\"": 'Alternatives go inside the string, as in [pos="NN|NNS"].',
    r"\b(?:within|containing)\s*!": "A ! after `within` or `containing` is not supported. Put it before the word.",
    r"(?<!\S)(?<!> )_(?!\S)(?!\s*!?-)": "A _ is any token only beside an arrow. Elsewhere write [].",
    r"\[\w*[*@]\w*\]|\]\.\[|\[=\w": 'The notation of COCA is not supported. Write [lemma="go" & pos="V.*"].',
}
_BARE_WORD = re.compile(r"\w")

# Plain words that another tool would read otherwise.
_BOOLEAN = re.compile(r"[^\sA-Z] (AND|OR|NOT|NEAR\S*+) \S")
_COCA = re.compile(r"(?<!\S)(?:BE|HAVE|DO|NOUN|VERB|ADJ|ADV|PRON|PREP)\+?(?!\S)")
_STRONG_REGEX = re.compile(r"\.[*+]|\\[wdsb]|\(\w[^()|\s]*+\|[^()\s]*+\)")
_WEAK_REGEX = re.compile(r"^\^|\w\$$|\w[+?]|\{\d|^/\S++$(?<=/)|\\\W")
_SIMPLE = re.compile(
    r"\{!?[^\W\d]|(?:\w|\*|^|\s)_(?:[A-Z]|[a-z]++\*|\{)|<<|>>|\)[?*+{]|(?<!\S)\+|\w:[cdCD]++(?!\S)|\\\w"
)
_STRONG_SIMPLE = re.compile(r"<<\w++>>|\(\w[^()|]*+\|[^()]*+\)")
_CLAUSE = re.compile(r"(?P<words>.+?) (?P<clause>(?:within|containing) (?:<.*|s|p|doc|text|\d++))")
_ATTRIBUTE = re.compile(r"(?P<attribute>\w++) ?[=:] ?(?P<value>\S++)")
_WORD_AND_TAG = re.compile(r"(?P<word>\w++)/(?P<tag>[A-Z]{2}[A-Z$*]*+)")
_LONGEST_ADVISED = 300  # characters of a query


def is_cql(query: str) -> bool:
    """Tell whether a query is CQL and not plain words. A quote or bracket by itself is a word to look for."""
    return query.strip() not in ("[", "-->", *QUOTES) and bool(_LOOKS_LIKE_CQL.search(query))


def is_plain(query: str, written_in: Syntax) -> bool:
    """Tell whether a query is to be read as plain words."""
    return written_in == "plain" or (written_in == "auto" and not is_cql(query))


def _as_simple(query: str, index: Index) -> str | None:
    """Return the advice for a query that can be read in the simple syntax."""
    with suppress(Misplaced):
        return f"For CQPweb's simple syntax, add `--syntax simple`. In CQL it is `{simple.as_cql(query, index)}`."
    return None


def explained(error: Misplaced, query: str, index: Index, *, was_guessed: bool) -> Misplaced:
    """Return the error for a query that is not CQL: it names what is not supported, or what may be meant."""
    outline = without_strings(query)
    for pattern, problem in _UNSUPPORTED.items():
        if construct := re.search(pattern, outline):
            return Misplaced(problem, construct.start())
    advice = ""
    is_short = len(query) <= _LONGEST_ADVISED
    if was_guessed and is_short and not any(sign in query for sign in DOUBLE_QUOTES + "=<"):
        if "," in query:
            advice = _as_simple(query, index) or ""
        elif " " not in query:
            advice = f'For a regular expression, write `"{query}"`.'
    elif re.match(r"\s*\w+\s*!?=\s*\"", outline):
        advice = 'Put a test in square brackets, as in [lemma="cell"].'
    elif _BARE_WORD.match(query, error.at):
        advice = 'In CQL each word is in quotes, as in "the" [pos="JJ"].'
    if was_guessed:
        advice += " To find these very signs, add `--syntax plain`."
    return Misplaced(" ".join([error.problem, *advice.split()]), error.at)


def advice_on_words(query: str, index: Index, *, has_hits: bool) -> list[str]:
    """Return what to write instead, if plain words look like another notation."""
    query = " ".join(query.split())
    if len(query) > _LONGEST_ADVISED:
        return []
    advice = _advice_in_any_case(query, index)
    if advice is None and not has_hits:
        advice = _advice_for_no_hits(query, index)
    return [f"The query was read as plain words, where only * ? and | are signs. {advice}"] if advice else []


def _as_regex(query: str) -> str:
    tokens = " ".join(f'"{stretch}"' for stretch in query.strip("/").split())
    return f"For a regular expression, write `{tokens}`."


def _advice_in_any_case(query: str, index: Index) -> str | None:
    if _BOOLEAN.search(query):
        return 'For either word write `a|b`. For both in a sentence write `(meet "a" "b" s)`, or use --near.'
    if _COCA.search(query) and not query.isupper():
        return "For COCA's lemmas and parts of speech in capitals, write `{be} _{ADJ}` and add `--syntax simple`."
    if " | " in query:
        return "A | between spaces is a token. For either word write `a|b`."
    is_abbreviation = query.endswith(".*") and not query.islower() and index.has_word(query[:-1])  # as in U.S.*
    if is_abbreviation:
        return None
    if _STRONG_REGEX.search(query) and (" " not in query or not _STRONG_SIMPLE.search(query)):
        return _as_regex(query)
    return _as_simple(query, index) if _STRONG_SIMPLE.search(query) else None


def _advice_for_no_hits(query: str, index: Index) -> str | None:
    if clause := _CLAUSE.fullmatch(query):
        return f"For CQL, write `{plain_as_cql(clause['words'])} {clause['clause']}`."
    test = _ATTRIBUTE.fullmatch(query)
    if test and index.has_attribute(test["attribute"]):
        return f"For CQL, write `[{test['attribute']}={cql_string(test['value'].strip(QUOTES))}]`."
    if tagged := _WORD_AND_TAG.fullmatch(query):
        return f'For a word with a tag, write `[word="{tagged["word"]}" & pos="{tagged["tag"].replace("*", ".*")}"]`.'
    if _SIMPLE.search(query):
        return _as_simple(query, index)
    if "|" in query and " " in query:
        return f"A | parts single words. For whole phrases, write `({query})` and add `--syntax simple`."
    if query.endswith("?") and len(query) > 1:
        return f"A ? in a word is any one character. For a question mark, write `{query[:-1]} ?`."
    return _as_regex(query) if _WEAK_REGEX.search(query) else None
