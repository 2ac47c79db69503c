"""The entries that `extract` makes of text that has spaces."""

import pytest
from helpers import column, rows, told

import lexdb
from lexdb.methods.extraction.settings import DEFAULT_THRESHOLD
from lexdb.methods.terms.abbreviations import long_form_start

ABSTRACTS = [
    """Attention deficit hyperactivity disorder (ADHD) is a common psychiatric disorder. We gave risperidone to children
with ADHD. Children with attention-deficit/hyperactivity disorder slept badly. Their quality of life was poor.
Risperidone improved the quality of life of the children. The tumour grew in the liver. We removed the tumours.""",
    """We studied attention-deficit hyperactivity disorder in adults. Antipsychotics such as risperidone lower the blood
pressure. The pressure of the blood was measured at the last session. The blood pressure fell in the last session.
A tumor was found in the kidney. The World Health Organization (WHO) reported on Parkinson's disease in Kenya.
Patients who had Parkinson's disease were treated in Kenya. The WHO paid for the hearing aids of patients with AIDS.""",
    """Congestive heart failure is defined as a weakness of the heart with fluid in the lungs. We treated congestive
heart failure with beta-blockers. A beta blocker can prevent heart failure.
Heart failure was rare in 12 (4%) of 300, n = 7.
The nurses saw a rare tremor, called asterixis. Sumatriptan was given once. The study was about human rights.
The patients with heart failure were given a small dose of the drug every morning.""",
]


def analyzed_texts(make_once, texts, language):
    documents = "\n".join(f'{{"text": "{" ".join(text.split())}"}}' for text in texts)
    corpus = make_once("texts.jsonl", documents, language=language)
    corpus.tag()
    corpus.attach(adapt=False)
    corpus.extract(threshold=0)
    return corpus


@pytest.fixture(scope="module")
def english(make_once):
    return analyzed_texts(make_once, ABSTRACTS, "en")


def variants_of(corpus, word):
    return dict(rows(corpus.sql("SELECT variant, frequency FROM term_variants WHERE word = ?", [word])))


def headword_of(corpus, variant):
    return column(corpus, "SELECT word FROM term_variants WHERE variant = ?", [variant])


def test_an_entry_gathers_hyphens_slashes_case_and_its_abbreviation(english):
    assert variants_of(english, headword_of(english, "ADHD")[0]) == {
        "ADHD": 2,
        "Attention deficit hyperactivity disorder": 1,
        "attention-deficit/hyperactivity disorder": 1,
        "attention-deficit hyperactivity disorder": 1,
    }
    abbreviations = column(english, "SELECT variant FROM term_variants WHERE is_abbreviation ORDER BY 1")
    assert abbreviations == ["ADHD", "WHO", "children with ADHD"]


@pytest.mark.parametrize(
    "variants",
    [("tumour", "tumours", "tumor"), ("beta-blockers", "beta blocker"), ("blood pressure", "pressure of the blood")],
)
def test_spellings_numbers_and_paraphrases_are_one_entry(english, variants):
    [headword] = headword_of(english, variants[0])
    assert set(variants_of(english, headword)) == set(variants)


def test_an_acronym_is_not_the_word_that_it_spells(english):
    assert variants_of(english, "AIDS") == {"AIDS": 1}
    assert "who" not in variants_of(english, "World Health Organization")


def test_single_words_hapaxes_and_prepositions_beat_general_language(english):
    scores = dict(rows(english.sql("SELECT word, score FROM terms")))
    assert min(scores["risperidone"], scores["asterixis"]) > DEFAULT_THRESHOLD > max(scores["morning"], scores["study"])
    assert scores["quality of life"] > scores["dose of the drug"]
    assert "last session" not in scores


def test_headwords_have_only_their_own_capitals_and_no_invented_singular(english):
    variants = ["Risperidone", "Heart failure", "beta-blockers", "human rights", "Kenya"]
    headwords = [headword_of(english, variant)[0] for variant in variants]
    assert headwords == ["risperidone", "heart failure", "beta blocker", "human rights", "Kenya"]


def test_names_are_told_from_terms(english):
    kinds = dict(rows(english.sql("SELECT word, kind FROM terms")))
    words = ["World Health Organization", "Kenya", "Parkinson's disease", "risperidone"]
    assert [kinds[word] for word in words] == ["name", "name", "term", "term"]


def test_every_count_is_that_of_its_search(english):
    for view in "terms", "term_variants":
        counts = rows(english.sql(f"SELECT query, frequency FROM {view}"))
        assert len(counts) > 50
        assert [(query, english.matches(query).num_rows) for query, _ in counts] == counts


def test_defining_sentences_are_marked(english):
    defined = dict(rows(english.sql("SELECT word, text[:22] FROM term_examples WHERE is_definition")))
    assert defined == {
        headword_of(english, "ADHD")[0]: "Attention deficit hype",
        "congestive heart failure": "Congestive heart failu",
        "asterixis": "The nurses saw a rare ",
    }


def test_a_plain_whole_sentence_is_a_better_example_than_one_of_numbers(english):
    query = "SELECT text FROM term_examples WHERE word = 'heart failure' AND NOT is_definition ORDER BY merit DESC"
    examples = column(english, query)
    assert len(examples) == 3
    assert "(4%)" not in examples[0]


def test_broader_terms_come_from_heads_and_from_sentences(english):
    broader = set(rows(english.sql("SELECT word, other FROM term_relations WHERE relation = 'broader'")))
    narrower = set(rows(english.sql("SELECT other, word FROM term_relations WHERE relation = 'narrower'")))
    assert broader == narrower
    assert {("congestive heart failure", "heart failure"), ("risperidone", "antipsychotics")} <= broader
    assert ("congestive heart failure", "failure") not in broader


def test_the_limits_of_length_and_frequency_hold(make):
    corpus = make(*ABSTRACTS)
    with pytest.raises(lexdb.LexdbError, match="lexdb tag"):
        corpus.extract()
    corpus.tag()  # with no trees and no thesaurus
    found = corpus.extract(min_length=2, max_length=2, min_frequency=2, threshold=0).to_pylist()
    assert {"blood pressure", "heart failure"} <= {row["word"] for row in found}
    assert {(len(row["word"].split()), row["frequency"] >= 2) for row in found} == {(2, True)}


@pytest.mark.parametrize(
    "short, before, long",
    [
        ("hmm", "we use a hidden markov model", "hidden markov model"),
        ("ssri", "a selective serotonin-reuptake inhibitor", "selective serotonin-reuptake inhibitor"),
        ("aaa", "had an acute anxiety attack", "acute anxiety attack"),
        ("qol", "their quality of life", "quality of life"),
        ("ucla", "in los angeles", None),
    ],
)
def test_what_an_abbreviation_stands_for(short, before, long):
    start = long_form_start(short, before.split())
    assert (None if start is None else " ".join(before.split()[start:])) == long


def test_a_long_form_may_follow_a_token_with_spaces():
    assert long_form_start("hp", ["10 000 000", "hydrogen-peroxide"]) == 1


def test_an_abbreviation_of_two_things_stays_apart(make):
    corpus = make("We saw multiple sclerosis (MS) in adults.", "We saw mitral stenosis (MS) in children.")
    corpus.tag()
    corpus.extract(threshold=0)
    assert variants_of(corpus, "MS") == {"MS": 2}


def tagged(language, *sentences):
    """A CoNLL-U file of sentences whose tokens are word/UPOS/lemma. The lemma is the word if it is left out."""
    lines = []
    for sentence in sentences:
        for number, token in enumerate(sentence.split(), 1):
            word, tag, *lemma = token.split("/")
            lines.append("\t".join([str(number), word, *(lemma or [word]), tag, *"______"]))
        lines.append("")
    return {f"{language}.conllu": "\n".join(lines) + "\n"}


@pytest.mark.parametrize(
    "language, phrases, headword",
    [
        ("fr", ["les/DET/le cellules/NOUN/cellule nerveuses/ADJ/nerveux"] * 2
         + ["une/DET/un cellule/NOUN nerveuse/ADJ/nerveux"], "cellule nerveuse"),
        ("fr", ["le/DET blanchiment/NOUN de/ADP capitaux/NOUN/capital"], "blanchiment de capitaux"),
        ("es", ["los/DET/el vasos/NOUN/vaso sanguíneos/ADJ/sanguíneo", "el/DET vaso/NOUN sanguíneo/ADJ"],
         "vaso sanguíneo"),
        ("it", ["le/DET/il onde/NOUN/onda sonore/ADJ/sonoro", "una/DET/uno onda/NOUN sonora/ADJ/sonoro"],
         "onda sonora"),
        ("pt", ["as/DET/o redes/NOUN/rede neurais/ADJ/neural", "a/DET/o rede/NOUN neural/ADJ"], "rede neural"),
        ("nl", ["het/DET strafbare/ADJ/strafbaar feit/NOUN"] * 2 + ["een/DET strafbaar/ADJ feit/NOUN"],
         "strafbaar feit"),
        ("de", ["der/DET künstlichen/ADJ/künstlich Intelligenz/NOUN"], "künstliche Intelligenz"),
        ("de", ["das/DET neuronale/ADJ/neuronal Netz/NOUN", "des/DET neuronalen/ADJ/neuronal Netzes/NOUN/Netz"],
         "neuronales Netz"),
        ("de", ["den/DET elektrischen/ADJ/elektrisch Strom/NOUN"], "elektrischer Strom"),
        ("de", ["der/DET erneuerbaren/ADJ/erneuerbar Energien/NOUN/Energie"], "erneuerbare Energien"),
        ("de", ["der/DET Berliner/ADJ Mauer/NOUN", "die/DET Berliner/ADJ Mauer/NOUN"], "Berliner Mauer"),
        ("ru", ["нейронной/ADJ/нейронный сети/NOUN/сеть", "нейронную/ADJ/нейронный сеть/NOUN"], "нейронная сеть"),
        ("de", ["des/DET chemischen/ADJ/chemisch Prozesses/NOUN/Prozeß"], "chemischer Prozess"),
        ("de", ["in/ADP thermischen/ADJ/thermisch Speichern/NOUN/Speicher"], "thermische Speicher"),
        ("ru", ["тепловой/ADJ сети/NOUN/сеть", "тепловых/ADJ/тепловой сетях/NOUN/сеть"], "тепловая сеть"),
        ("ru", ["машинного/ADJ/машинный обучения/NOUN/обучение"], "машинное обучение"),
        ("ru", ["верхним/ADJ/верхний слоем/NOUN/слой почвы/NOUN/почва"], "верхний слой почвы"),
        ("ru", ["плательной/ADJ тканью/NOUN/ткань", "плательную/ADJ ткань/NOUN"], "плательная ткань"),
    ],
)  # fmt: skip
def test_a_headword_is_a_citation_form_that_agrees(make, language, phrases, headword):
    corpus = make(tagged(language, *(f"Ego/PRON vidi/VERB {phrase} ./PUNCT" for phrase in phrases)), language=language)
    corpus.extract(threshold=0)
    assert sum(variants_of(corpus, headword).values()) == len(phrases)


@pytest.mark.parametrize(
    "language, sentence, defined",
    [
        ("en", "The/DET term/NOUN yaw/NOUN error/NOUN refers/VERB to/ADP it/PRON", ["yaw error"]),
        ("en", "Wake/NOUN losses/NOUN/loss are/AUX reductions/NOUN/reduction", ["wake losses"]),
        ("en", "Wake/NOUN losses/NOUN/loss are/AUX high/ADJ", []),
        ("en", "An/DET anemometer/NOUN ,/PUNCT a/DET device/NOUN ,/PUNCT turns/VERB", ["anemometer"]),
        ("de", "Unter/ADP Spreizung/NOUN versteht/VERB man/PRON das/PRON", ["Spreizung"]),
        ("fr", "On/PRON appelle/VERB coefficient/NOUN de/ADP performance/NOUN ceci/PRON",
         ["coefficient de performance"]),
        ("ru", "Под/ADP нагрузкой/NOUN/нагрузка понимают/VERB это/PRON", ["нагрузка"]),
    ],
)  # fmt: skip
def test_the_wordings_of_definitions(make, language, sentence, defined):
    corpus = make(tagged(language, f"{sentence} ./PUNCT"), language=language)
    corpus.extract(threshold=0)
    assert column(corpus, "SELECT word FROM term_examples WHERE is_definition") == defined


def test_a_letter_after_a_noun_is_a_part_of_the_term_and_makes_no_name_of_it(make):
    corpus = make(tagged("en", "They/PRON took/VERB vitamin/NOUN A/DET daily/ADV ./PUNCT"), language="en")
    assert ("vitamin A", "term") in rows(corpus.extract(threshold=0).select(["word", "kind"]))


def test_an_abbreviation_has_no_accents_and_may_stand_inside_a_term(make):
    sentences = [
        "La/DET pompe/NOUN à/ADP chaleur/NOUN (/PUNCT PAC/NOUN )/PUNCT tourne/VERB",
        "Une/DET pompe/NOUN à/ADP chaleur/NOUN réversible/ADJ tourne/VERB",
        "Une/DET PAC/NOUN réversible/ADJ tourne/VERB",
    ]
    corpus = make(tagged("fr", *sentences), language="fr")
    corpus.extract(threshold=0)
    assert variants_of(corpus, "pompe à chaleur") == {"pompe à chaleur": 2, "PAC": 2}
    assert headword_of(corpus, "PAC réversible") == ["pompe à chaleur réversible"]


def test_a_compound_is_one_with_its_paraphrase_and_narrower_than_its_last_part(make):
    sentences = ["de/DET corruptiebestrijding/NOUN"] * 2 + ["de/DET bestrijding/NOUN van/ADP corruptie/NOUN"]
    corpus = make(tagged("nl", *(f"Wij/PRON zien/VERB {sentence} ./PUNCT" for sentence in sentences)), language="nl")
    corpus.extract(threshold=0)
    assert variants_of(corpus, "corruptiebestrijding") == {"corruptiebestrijding": 2, "bestrijding van corruptie": 1}
    assert rows(corpus.sql("FROM term_relations WHERE relation = 'broader'")) == [
        ("corruptiebestrijding", "broader", "bestrijding")
    ]


def test_each_language_gets_its_terms_and_counts_are_of_all_the_text(make, tmp_path):
    corpus = make(tagged("en", *["We/PRON fight/VERB petty/ADJ corruption/NOUN ./PUNCT"] * 3), language="en")
    [(name, text)] = tagged("fr", "On/PRON voit/VERB la/DET corruption/NOUN passive/ADJ ./PUNCT").items()
    (tmp_path / name).write_text(text, "utf-8")
    corpus.ingest(tmp_path / name, language="fr")
    counts = dict(rows(corpus.extract(threshold=0).select(["word", "frequency"])))
    assert [counts[word] for word in ("petty corruption", "corruption passive", "corruption")] == [3, 1, 4]


def test_a_language_with_no_list_of_general_words_says_so(make):
    corpus = make(tagged("la", "Lex/NOUN/lex agraria/ADJ valet/VERB ./PUNCT"), language="la")
    found, notes = told(corpus.extract, threshold=0)
    assert "lex agraria" in found["word"].to_pylist()
    assert "no list of general language" in notes


@pytest.mark.parametrize("text", ["Hello", "...", "It is."])
def test_a_corpus_with_next_to_nothing_is_analyzed(make, text):
    corpus = make(text, language="en")
    corpus.tag()
    assert corpus.extract().num_rows <= 1
