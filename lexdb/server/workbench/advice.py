"""The operations' notes and errors in the page's terms. They are written for commands, and name options."""

import re
from collections import defaultdict
from collections.abc import Iterable

from lexdb.server.workbench.wording import key_title

_ANALYSE = "Run the analysis, on the Corpus tab."
# What a page says in place of some advice. Other advice stays as it is, since the commands work while a server runs.
_REWORDINGS = [
    (r"The tagger had no source for their language: .*?--where\.", "lexdb has no tagger for their language."),
    (r"Run `lexdb attach` with no grammar, .*?parser\.", "lexdb has no parser for their language."),
    (r"Run `lexdb (?:analyze|tag|attach|classes)(?: DB --new)?`(?: again| to \w+ them|, or ingest [^.]*)?\.", _ANALYSE),
    (r"add `--syntax simple`", "search by Simple syntax"),
    (r"For one, add --where doc\.language=\S+\.", "For one, choose its texts."),
    (r" Try --min-frequency 1\.", ""),
    (r"is found 1\.5 times", "is found twice"),
    (r"No token has a u?pos yet", "No token has a tag yet"),
    (r"The reference has no tokens", "No other text is left"),
    (r"--columns names them otherwise, and .*? as text\.", "The command `lexdb ingest` can name them otherwise."),
    (r"Try another --kind, or see `deprel` in `tokens`\.", "Try another kind."),
    (r"Check its spelling with `lexdb freq`\.", "Check its spelling."),
    (r"No text is left by --where and --subcorpus\.", "No text meets the choice."),
    (r"Choose one, as with `--general --where \S+`\.", "Choose the texts of one."),
    (r"Give --where, --subcorpus or --reference\..*", "Choose some texts, to compare them with the rest."),
    (r"Give your own with --stop-list\.", "Write your own under Stop list."),
    (r"Give tags that `lexdb freq DB --attribute pos` lists", "Give tags of this corpus"),
    (r" `lexdb (?:code|subcorpus)` (?:makes|saves) one\.", ""),
    (r"Accept some with `lexdb glossary --accept`\.", "Accept some in the Glossary."),
    (r"unless you give --clear", "unless you tick that empty cells take them back"),
    (r"delete it and give --sync", "tick it below and remove it"),
    (r"They stay; --sync removes them\.", "They stay until you remove them."),
    (r"--encoding names another\.", "Another can be named under “How they are read”."),
]
_LACK = re.compile(
    r"(?P<where>[^.]*?)There is no (?P<what>[\w ]+) in (?P<documents>[\d,]+ of [\d,]+ documents), "
    r"so the answer misses (?P<share>\S+%) of the tokens, or for a negated test counts them all\. (?P<cure>.*)"
)


def reworded(message: str) -> str:
    """Return a message with the advice that a page can follow."""
    for pattern, wording in _REWORDINGS:
        message = re.sub(pattern, wording, message)
    return message


def gathered(notes: Iterable[str]) -> list[str]:
    """Return some notes, with one for all that the same documents lack."""
    others = []
    lacks: dict[tuple[str, str, str], list[re.Match[str]]] = defaultdict(list)
    for note in notes:
        if lack := _LACK.fullmatch(note):
            lacks[lack["where"], lack["documents"], lack["share"]].append(lack)
        else:
            others.append(note)
    for (where, documents, share), own in lacks.items():
        lacked = " or ".join(dict.fromkeys(key_title(lack["what"]) for lack in own))
        others.append(f"{where}There is no {lacked} in {documents}, which are {share} of the text. {own[0]['cure']}")
    return others
