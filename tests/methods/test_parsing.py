"""Raw text gets whole trees from `attach`."""

import pytest
from helpers import ENGLISH_GRAMMAR, column, complaints, rows, told, toy_text, vertical

import lexdb
from lexdb.methods.attachment import adaptation
from lexdb.methods.parsing import treebank
from lexdb.text import languages

# For each language a text, and some of its arcs as head>relation>dependent.
SAMPLES = {
    "en": ("The doctor wrote a long letter to the hospital.", "wrote>nsubj>doctor wrote>obj>letter letter>amod>long"),
    "de": ("Der Arzt hat einen langen Brief geschrieben.", "geschrieben>nsubj>Arzt geschrieben>obj>Brief"),
    "es": ("El médico escribió una carta larga en la ciudad.", "escribió>nsubj>médico escribió>obj>carta"),
    "fr": ("Le médecin a écrit une longue lettre dans la ville.", "écrit>nsubj>médecin écrit>obj>lettre"),
    "it": ("Il medico ha scritto una lunga lettera nella città.", "scritto>nsubj>medico scritto>obj>lettera"),
    "nl": ("De dokter heeft een lange brief geschreven.", "geschreven>nsubj>dokter geschreven>obj>brief"),
    "pt": ("O médico não escreveu uma carta longa na cidade.", "escreveu>nsubj>médico escreveu>obj>carta"),
    "ru": ("Врач написал длинное письмо в больницу.", "написал>nsubj>Врач написал>obj>письмо"),
}
ARCS = "SELECT concat_ws('>', h.word, t.deprel, t.word) FROM tokens t JOIN tokens h ON h.cpos = t.head"
TREE_COLUMNS = "word,pos,lemma,head,deprel"
MOST_PARSER_BYTES = 2_000_000


def parsed(make, *contents, **options):
    corpus = make(*contents, **options)
    corpus.tag()
    corpus.attach()
    return corpus


def test_all_the_languages_get_trees_that_pass_the_validator(make, tmp_path):
    files = {f"{code}.txt": text for code, (text, _) in SAMPLES.items()}
    files["odd.txt"] = "...\n\nIt is the list of " + "cats and dogs , " * 120 + "and that is the end.\n\n(1) 5 % #x"
    corpus = parsed(make, files)
    assert {arc for _, arcs in SAMPLES.values() for arc in arcs.split()} <= set(column(corpus, ARCS))
    assert column(corpus, "SELECT DISTINCT count(*) FILTER (head IS NULL) FROM tokens GROUP BY sent_id") == [1]
    corpus.export(tmp_path / "out.conllu")
    assert complaints(tmp_path / "out.conllu", level=2) == ""
    assert all(corpus.check()["passed"].to_pylist())
    for code in SAMPLES:
        assert languages.data_file(code, "parser.npz").stat().st_size < MOST_PARSER_BYTES


def test_attachments_are_the_arcs_of_the_trees_and_each_group_shares_one_credit(analyzed):
    unlike = "FROM attachments a JOIN tokens t USING (cpos) WHERE t.head IS DISTINCT FROM a.head_cpos"
    assert rows(analyzed.sql(unlike)) == []
    relations = set(column(analyzed, "SELECT relation FROM attachments"))
    assert relations == {"subject", "object", "modifier", "compound", "in", "with"}
    assert column(analyzed, "SELECT DISTINCT round(sum(credit), 3) FROM instance_tuples GROUP BY group_id") == [1]
    assert len(analyzed.matches('[lemma="measure"] -obj-> "pressure"')) == 12


@pytest.mark.parametrize(
    "habit, head",
    [("They observed with a scope.", "observed"), ("The bird with a scope sang.", "bird")],
)
def test_the_field_decides_what_the_parser_leaves_open(make, habit, head):
    filler = "They walked to a town in the north. A song of the sea came from a boat. " * 30
    corpus = parsed(make, filler + f"{habit} " * 30 + "They observed the bird with a scope.")
    assert column(corpus, f"{ARCS} WHERE t.word = 'scope' ORDER BY t.cpos")[-1].startswith(f"{head}>")
    assert len(column(corpus, "FROM run_steps")) > 0


def test_adapting_trains_the_stored_parser_and_no_adapt_does_not(make, monkeypatch):
    monkeypatch.setattr(adaptation, "LEAST_TOKENS", 1000)
    corpus = make(toy_text())
    corpus.tag()
    credits = []
    for adapt in False, True:
        corpus.attach(adapt=adapt)
        credits += column(corpus, "SELECT avg(credit) FROM token_heads WHERE deprel = 'det'")
    assert credits[1] > credits[0]  # no count bears on a determiner


def test_a_files_own_tree_is_shown_and_scored_against(make):
    own = "Dogs/NNS/dog/0/root chase/VBP/chase/1/odd cats/NNS/cat/2/obj"
    corpus = make(vertical(own), columns=TREE_COLUMNS, language="en")
    corpus.ingest(texts="The dogs chase the cats.", language="en")
    corpus.tag()
    corpus.attach()
    assert column(corpus, f"{ARCS} WHERE t.deprel IN ('odd', 'nsubj') ORDER BY t.cpos") == [
        "Dogs>odd>chase",
        "chase>nsubj>dogs",
    ]
    assert rows(corpus.matches("^--> _")) == [(0, 1), (5, 6)]
    parsers_own = rows(corpus.sql("SELECT head FROM token_heads WHERE cpos < 3 ORDER BY cpos"))
    right = sum(found == wanted for (found,), wanted in zip(parsers_own, [None, 0, 1], strict=True))
    assert ("heads", 3, pytest.approx(100 * right / 3)) in [row[:3] for row in rows(corpus.evaluate("attach"))]


def test_new_documents_are_parsed_with_the_stored_model_and_removed_ones_leave_nothing(make):
    corpus = make(SAMPLES["en"][0])
    with pytest.raises(lexdb.LexdbError, match="no stored parser"):
        corpus.attach(new=True)
    corpus.analyze()
    before = rows(corpus.sql("FROM token_heads"))
    corpus.ingest(texts=["The nurse wrote a short letter to the doctor.", SAMPLES["fr"][0]])
    hits, notes = told(corpus.matches, "_ -obj-> _")
    assert len(hits) == 1
    assert "attach DB --new" in notes
    assert "2 documents with no tags" in told(corpus.attach, new=True)[1]

    corpus.analyze()
    assert len(corpus.matches("_ -obj-> _")) == 3
    assert rows(corpus.sql("FROM token_heads WHERE cpos < ?", [len(before)])) == before
    counted = "SELECT round(frequency) FROM hypothesis_tuples WHERE relation = 'object' AND argument = 'letter'"
    assert column(corpus, counted) == [2]
    assert {outcome for _, outcome, *_ in rows(corpus.analyze())} == {"current"}

    corpus.remove("text-*")
    assert rows(corpus.sql("FROM token_heads")) == before
    assert all(corpus.check()["passed"].to_pylist())


def test_new_lemmas_reach_the_tuples(make):
    corpus = parsed(make, SAMPLES["en"][0])
    corpus.tag(fixes=[{"word": "letter", "pos": "NN", "lemma": "epistle"}])
    corpus.attach(new=True)
    assert column(corpus, "SELECT argument FROM instance_tuples WHERE relation = 'object' AND credit > 0.5") == [
        "epistle"
    ]


def test_a_grammar_takes_the_place_of_the_trees_and_says_so(make):
    corpus = parsed(make, "It is a tariff. They cut the existing tariff.", language="en")
    assert "are gone" in told(corpus.attach, grammar=ENGLISH_GRAMMAR)[1]
    assert column(corpus, "SELECT count(deprel) FROM tokens") == [0]
    assert {row[:2] for row in rows(corpus.sketch("tariff", min_frequency=1))} == {
        ("object of", "cut"),
        ("modifier", "existing"),
    }
    with pytest.raises(lexdb.UsageError, match="--no-adapt is for the parser"):
        corpus.attach(preset="paper", adapt=False)


def test_a_separated_particle_is_known_by_the_verb_that_it_makes(make):
    corpus = parsed(make, "Wir stellen den Mangel fest. Wir wollen das feststellen. Wir laufen oft.", language="de")
    assert [arc for arc in column(corpus, ARCS) if ":prt" in arc] == ["stellen>compound:prt>fest"]


def test_any_treebank_serves_as_a_source(make):
    nouns = ["kedi", "köpek", "çocuk", "kuş"]
    sentences = [
        f"{one}/NOUN/{one}/3/nsubj {other}i/NOUN/{other}/3/obj gördü/VERB/gör/0/root"
        for one in nouns
        for other in nouns
    ]
    source = make(vertical("|".join(sentences[1:])), columns=TREE_COLUMNS, language="tr")
    corpus = make(vertical("kedi/NOUN/kedi kedii/NOUN/kedi gördü/VERB/gör"), columns="word,pos,lemma", language="tr")
    with pytest.raises(lexdb.LexdbError, match="no trees"):
        corpus.attach(source=corpus.path)
    assert "will be poor" in told(corpus.attach, source=source.path)[1]
    assert column(corpus, f"{ARCS} ORDER BY t.cpos") == ["gördü>nsubj>kedi", "gördü>obj>kedii"]
    assert "The last run had --source" in told(corpus.attach, grammar=ENGLISH_GRAMMAR)[1]


def test_a_treebank_is_learned_as_it_is_and_as_raw_text_has_it(make):
    lines = [
        "1 bien bien ADV _ _ 3 advmod _ SpaceAfter=No",
        "2 - - PUNCT _ _ 3 punct _ SpaceAfter=No",
        "3 aimé aimé ADJ _ _ 0 root _ _",
        "4-5 du _ _ _ _ _ _ _ _",
        "4 de de ADP _ _ 6 case _ _",
        "5 le le DET _ _ 6 det _ _",
        "6 roi roi NOUN _ _ 3 obl _ _",
    ]
    with make({"a.conllu": "".join(line.replace(" ", "\t") + "\n" for line in lines)}, language="fr")._read() as db:
        words, labels, text = treebank.read(db)
    tokens = [(words[word], distance, labels[label]) for word, distance, label in zip(*text[:3], strict=True)]
    assert text.bounds.tolist() == [0, 6, 9]
    assert tokens[6:] == [("bien-aimé", 0, "root"), ("du", 1, "case"), ("roi", -2, "obl")]
