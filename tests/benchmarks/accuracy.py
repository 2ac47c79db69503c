"""Presets and models side by side on public gold data: python accuracy.py [PART...].

The corpora get bare words, and the labels are only compared here.
"""

import csv
import gzip
import html
import itertools
import sys
from collections import Counter

from common import DATA, WORK, fresh
from scipy.stats import spearmanr

import lexdb
from lexdb.text.languages import data_file

LEMMA, UPOS, XPOS, HEAD, DEPREL = 2, 3, 4, 6, 7  # columns of CoNLL-U
GRAMMAR = data_file("en", "grammar.toml")
AMBIGUOUS = ["examined", "demonstrated", "mixed", "designed", "confirmed", "suggested", "developed"]


def text_of(name):
    return gzip.decompress((DATA / name).read_bytes()).decode()


def treebank(name, label=XPOS):
    blocks = (block.split("\n") for block in text_of(name).split("\n\n") if block.strip())
    return [[(f[1], f[label]) for line in block if (f := line.split("\t"))[0].isdigit()] for block in blocks]


def table(name):
    with (DATA / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def corpus_of(sentences, language="en"):
    lines = ("<s>\n" + "".join(f"{html.escape(word, False)}\n" for word, _ in own) + "</s>\n" for own in sentences)
    (path := fresh(f"accuracy-{PART}.vrt")).write_text("".join(lines), "utf-8")
    corpus = lexdb.open(fresh(f"accuracy-{PART}.lexdb"))
    corpus.ingest(path, language=language)
    return corpus


def show(name, outcomes):
    outcomes = list(outcomes)
    print(f"{name:60}{100 * sum(outcomes) / len(outcomes):6.1f}  of {len(outcomes):,}", flush=True)


def merged(word, tag):
    """Without the distinctions on which the treebanks' guidelines disagree."""
    if not any(map(str.isalnum, word)):
        return "PUNCT"
    return "TO" if word.lower() == "to" else {"NNP": "NN", "NNPS": "NNS"}.get(tag, tag)


def many_to_one(corpus, view, tags):
    """For each token of the view, whether its tag is the commonest of its class."""
    pairs = [(row["class_id"], tags[row["cpos"]]) for row in corpus.sql(f"FROM {view}").to_pylist()]
    best = {name: tag for (name, tag), _ in reversed(Counter(pairs).most_common())}
    return (best[name] == tag for name, tag in pairs)


def answers(method, name, column, **options):
    items = table(name)
    found = method(items=[{key: item[key] for key in item if key != "gold"} for item in items], **options)
    return (answer == item["gold"] for answer, item in zip(found[column].to_pylist(), items, strict=True))


def tagging():
    for name, sentences in ("GENIA", GENIA), ("CRAFT", CRAFT), ("EWT dev", treebank("source/ewt-dev.conllu.gz")):
        with corpus_of(sentences) as corpus:
            for options in {"adapt": False}, {"preset": "paper"}, {}:
                corpus.tag(**options)
                found = corpus.sql("SELECT pos FROM token_tags ORDER BY cpos")[0].to_pylist()
                pairs = zip(found, itertools.chain(*sentences), strict=True)
                right = (merged(word, tag) in [merged(word, t) for t in gold.split("|")] for tag, (word, gold) in pairs)
                show(f"tag {name} {options}", right)


def languages():
    for language in "nl", "en", "fr", "de", "it", "pt", "ru", "es":
        name = f"gold/ud/{language}.conllu.gz"
        with corpus_of(treebank(name), language) as corpus:
            corpus.tag()
            for attribute, label in ("upos", UPOS), ("lemma", LEMMA):
                found = corpus.sql(f"SELECT {attribute} FROM token_tags ORDER BY cpos")[0].to_pylist()
                pairs = zip(found, itertools.chain(*treebank(name, label)), strict=True)
                show(f"{language} {attribute}", (own.lower() == gold.lower() for own, (_, gold) in pairs))


def arcs_of(name):
    """Each token's head, as a position or None, and its relation without the subtype."""
    arcs = []
    for heads, deprels in zip(treebank(name, HEAD), treebank(name, DEPREL), strict=True):
        before = len(arcs) - 1
        pairs = zip(heads, deprels, strict=True)
        arcs += [(before + int(head) if int(head) else None, deprel.split(":")[0]) for (_, head), (_, deprel) in pairs]
    return arcs


def trees():
    for language in "nl", "en", "fr", "de", "it", "pt", "ru", "es":
        name = f"gold/ud/{language}.conllu.gz"
        with corpus_of(treebank(name), language) as corpus:
            corpus.tag()
            for adapt in False, True:
                corpus.attach(adapt=adapt)
                found = corpus.sql("SELECT head, split_part(deprel, ':', 1) FROM tokens ORDER BY cpos").to_pydict()
                pairs = zip(zip(*found.values(), strict=True), arcs_of(name), strict=True)
                show(f"{language} LAS, adapt={adapt}", (own == gold for own, gold in pairs))


def classes():
    tags = [tag for sentence in CRAFT for _, tag in sentence]
    with corpus_of(CRAFT) as corpus:
        for options in {"preset": "paper", "formula": 1}, {"preset": "paper"}, {}:
            corpus.classes(classes=50, **options)
            show(f"classes {options}", many_to_one(corpus, "token_classes", tags))


def occurrences():
    tags = [tag for sentence in CRAFT for _, tag in sentence]
    with corpus_of(CRAFT) as corpus:
        ways = {"preset": "paper", "expand": False}, {"preset": "paper"}, {}
        for clusters, options in [(1, ways[0]), *itertools.product((4, 50), ways)]:
            corpus.disambiguate(AMBIGUOUS, classes=clusters, **options)
            show(f"disambiguate into {clusters} {options}", many_to_one(corpus, "occurrence_classes", tags))


def attachment():
    """The items, and CRAFT's objects and prepositional phrases in the text."""
    arcs = arcs_of("gold/craft.conllu.gz")
    phrases = {(noun, arcs[head][0]) for noun, (head, deprel) in enumerate(arcs) if deprel == "pobj"}
    objects = {(noun, head) for noun, (head, deprel) in enumerate(arcs) if deprel in ("dobj", "nsubjpass")}
    in_text = """SELECT argument_cpos, head_cpos FROM instance_tuples
                 SEMI JOIN attachments USING (group_id, head_cpos, relation) WHERE {}"""
    with corpus_of(CRAFT) as corpus:
        corpus.tag()
        for options in {"preset": "paper"}, {"grammar": GRAMMAR}, {"adapt": False}, {}:
            name = f"attach {list(options)}"
            show(f"{name}, items", answers(corpus.attach, "gold/craft-attachments.tsv", "attachment", **options))
            for kind, gold, condition in (
                ("phrases", phrases, "cpos != argument_cpos"),
                ("objects", objects, "relation = 'object'"),
            ):
                found = set(zip(*corpus.sql(in_text.format(condition)).to_pydict().values(), strict=True))
                print(f"  {kind} in the text: F1 {200 * len(found & gold) / (len(found) + len(gold)):.1f}")
        show("attach, always to the noun", (item["gold"] == "noun" for item in table("gold/craft-attachments.tsv")))


def compounds():
    roget = {"thesaurus": DATA / "lexical/roget-1911-nouns.tsv"}
    with corpus_of(CRAFT + GENIA) as corpus:
        corpus.tag()
        corpus.classes()
        runs = {"combined": {}, "relaxation": {"model": "relaxation"}}
        for model, window, (name, categories) in itertools.product(
            ("adjacency", "dependency"),
            (None, 3),
            {"words": {}, "Roget": roget, "classes": {"categories": "classes"}}.items(),
        ):
            runs[f"{model}, {'window 3' if window else 'pattern'}, {name}"] = {
                "model": model,
                "window": window,
            } | categories
        for name, options in runs.items():
            show(f"bracket {name}", answers(corpus.bracket, "gold/craft-compounds.tsv", "branching", **options))
        show("bracket, always left", (item["gold"] == "left" for item in table("gold/craft-compounds.tsv")))


def thesaurus():
    """On the corpus that `scale.py 1` leaves."""
    pairs = []
    with lexdb.open(WORK / "scale1-corpus.lexdb", read_only=True) as corpus:
        for line in (DATA / "lexical/wordsim-353-similarity.tsv").read_text("utf-8").lower().splitlines():
            a, b, rating = line.split("\t")
            try:
                near = corpus.similar(a, limit=10**6).to_pydict()
            except lexdb.LexdbError:
                continue
            cosines = dict(zip(map(str.lower, near["neighbor"]), near["similarity"], strict=True)) | {a: 1}
            pairs += [(cosines[b], float(rating))] if b in cosines else []
    print(f"WordSim-353 similarity: Spearman {spearmanr(*zip(*pairs, strict=True))[0]:.3f} on {len(pairs)} pairs")


CRAFT = treebank("gold/craft.conllu.gz")
GENIA = [
    [token.rpartition("/")[::2] for token in line.split()] for line in text_of("gold/genia.txt.gz").split("\n") if line
]
PARTS = {
    part.__name__: part for part in (tagging, languages, trees, classes, occurrences, attachment, compounds, thesaurus)
}
for PART in sys.argv[1:] or PARTS:
    PARTS[PART]()
