import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexdb.base.arrays import string_array
from lexdb.text import tokenizer
from lexdb.text.languages import language
from lexdb.text.paragraphs import paragraphs
from lexdb.text.sentences import sentences
from lexdb.text.token_rules import SENTENCE_END, split_stretch

ENGLISH = language("en")


def tokens(text, code="en", how="auto"):
    return tokenizer.tokenize(string_array([text]), language(code), how).columns["word"].to_pylist()


@pytest.mark.parametrize(
    "text, expected",
    [
        ("IL-2 rose 3.5-fold (p<0.05).", "IL-2 rose 3.5-fold ( p < 0.05 ) ."),
        (
            "See https://example.org/a_(b)?x=1, or me@example.org.",
            "See https://example.org/a_(b)?x=1 , or me@example.org .",
        ),
        ("They can't, won't and cannot say it's John’s.", "They ca n't , wo n't and can not say it 's John ’s ."),
        ("I'd've seen the dogs' O'Brien.", "I 'd 've seen the dogs ' O'Brien ."),
        (
            "E. coli, e.g. strain K-12, as Li et al. found in the U.S.",
            "E. coli , e.g. strain K-12 , as Li et al. found in the U.S.",
        ),
        ("It costs $1,200.50, or 5%...", "It costs $ 1,200.50 , or 5 % ..."),
        ("CD4+ cells lack vitamin D.", "CD4+ cells lack vitamin D ."),
        ('"Go." he said--twice—now', '" Go . " he said -- twice — now'),
        ("Größe naïve α-helix हिन्दी 👩‍🔬!", "Größe naïve α-helix हिन्दी 👩‍🔬 !"),
        ("京都でDNAを調べる。", "京 都 で DNA を 調 べ る 。"),
    ],
)
def test_tokens(text, expected):
    assert tokens(text) == expected.split()


@pytest.mark.parametrize(
    "code, text, expected",
    [
        ("fr", "Jusqu'à l’hiver, qu'aujourd'hui du lait.", "Jusqu' à l’ hiver , qu' aujourd'hui du lait ."),
        ("fr", "A-t-il dit-elle, donne-le-moi au rendez-vous", "A -t-il dit -elle , donne -le -moi au rendez-vous"),
        ("fr", "l'« eau » et/ou l'air, n°5, étudiant·e·s", "l' « eau » et / ou l' air , n° 5 , étudiant·e·s"),
        ("fr", "« Je ne sais pas. » dit-il, « Non. »", "« Je ne sais pas . » dit -il , « Non . »"),
        ("fr", "d'info@x.fr d'https://x.fr/a va-t'en ami(es)", "d' info@x.fr d' https://x.fr/a va -t'en ami(es)"),
        ("en", "my zoo. Tom is 2 yr. old", "my zoo . Tom is 2 yr. old"),
        ("de", "Student(inn)en unter Ludwig XVIII. litten", "Student(inn)en unter Ludwig XVIII. litten"),
        ("pt", "alunos(as) tod@s", "alunos(as) tod@s"),
        ("el", "ό,τι απ' το", "ό,τι απ' το"),
        ("hy", "Ինչո՞ւ եկար։", "Ինչո՞ւ եկար ։"),
        ("ar", "هو/هي ١٢٫٥", "هو / هي ١٢٫٥"),
        ("fr-CA", "quelqu'un d'O'Neill", "quelqu'un d' O'Neill"),
        (
            "it",
            "Dell'acqua, un po' di vent'anni, l'80% e 'casa'",
            "Dell' acqua , un po' di vent' anni , l' 80 % e ' casa '",
        ),
        ("ca", "L'aigua d'ahir, porta'l a la col·lecció", "L' aigua d' ahir , porta 'l a la col·lecció"),
        ("en", "l'hiver", "l'hiver"),
        (
            "de",
            "im Gärtner:innen, Maler*in, Lehrer/-innen Arzt_innen",
            "im Gärtner:innen , Maler*in , Lehrer/-innen Arzt_innen",
        ),
        (
            "de",
            "Schüler(innen) LehrerInnen Ziel:innehalten er/sie",
            "Schüler(innen) LehrerInnen Ziel : innehalten er / sie",
        ),
        ("nl", "'s Morgens zo'n land- en tuinbouw ,,auto's''", "'s Morgens zo'n land- en tuinbouw ,, auto's ''"),
        ("pt", "R$5 diz-se", "R$ 5 diz-se"),
        ("es", "¿Amig@s del mar?", "¿ Amig@s del mar ?"),
        ("he", 'דו"ח תנ״ך ח"כים צ׳יפס ו"שלום"', 'דו"ח תנ״ך ח"כים צ׳יפס ו " שלום "'),
        ("en", "@ann's #a#b_c, #1 @bo@x.org me@x.org #été", "@ann 's #a #b_c , # 1 @bo@x.org me@x.org #été"),
        ("en", "Good:) ;-) :D :'( ^_^ <3 years (n=5) a:D <3", "Good :) ;-) :D :'( ^_^ < 3 years ( n = 5 ) a : D <3"),
        ("en", "mp3/flac and/or HIV/TB US/UK cells/L", "mp3 / flac and / or HIV / TB US / UK cells / L"),
        ("en", "mg/kg 5mg/m2 1/2 1/2/2020 I/O BALB/c C57BL/6J", "mg/kg 5mg/m2 1/2 1/2/2020 I/O BALB/c C57BL/6J"),
        ("zh", "我们研究DNA和语言。我們研究語言", "我们 研究 DNA 和 语言 。 我們 研究 語言"),
        ("th", "ฉันชอบกินข้าว 2 จาน", "ฉัน ชอบ กิน ข้าว 2 จาน"),
    ],
)
def test_tokens_by_language(code, text, expected):
    assert tokens(text, code) == expected.split()


def test_the_other_tokenizers():
    assert tokens("It's here.", how="whitespace") == ["It's", "here."]
    assert tokens("ab が", how="character") == ["a", "b", "が"]


PIECES = [*"aB1é.,:;()\"'-/#@*l京", "nt", "il", "in"]
STRETCHES = st.lists(st.sampled_from(PIECES), min_size=1, max_size=7).map("".join)


@pytest.mark.parametrize("code", ["en", "de", "fr", "it", "nl", "ru", "zh"])
@given(st.lists(STRETCHES, min_size=1, max_size=6))
def test_the_fast_path_equals_the_rules_and_loses_nothing(code, stretches):
    text = " ".join(stretches)
    tokenized = tokenizer.tokenize(string_array([text]), language(code))
    words = tokenized.columns["word"].to_pylist()
    marked_stretches = (text + SENTENCE_END).split(" ")
    assert words == [token for stretch in marked_stretches for token in split_stretch(stretch, language(code))]
    spaced_words = [word + " " if space else word for word, space in zip(words, tokenized.spaces, strict=True)]
    assert "".join(spaced_words) == text + " " * language(code).spaced


@pytest.mark.parametrize(
    "marked",
    [
        "Dr. Smith met J. R. Jones in St. Louis.|They left at 5 p.m. on Monday.",
        "We grew E. coli (see Fig. 2).|Li et al. (2001) agree.|mRNA rose.",
        "Cells were kept for 2 h.|Nuclei were stained.|They lack vitamin D.|Patients differ.",
        'She asked "Why?" and left.|"No."|It ended (at last).',
        "It is made in the U.S.|The rest is not.|1. A list item.",
        "雨だ。|「行く？」と聞いた。|はい！",
    ],
)
def test_sentences(marked):
    assert sentences(marked.replace("|", "" if "。" in marked else " "), ENGLISH) == marked.split("|")


@pytest.mark.parametrize(
    "code, marked",
    [
        ("en", "1.) Wash it.| 2.) Boil it.| b) Eat it.| Do this: 1. Stir; 2. Wait."),
        ("en", "It is . . . I forgot N°. 4.| Wait . . . .| Cats came...| Dogs too! 😀| Yes."),
        (
            "de",
            "Er rief: „Komm.“| Sie sagte: »Nein.«| Das war z. B. am 3. Mai 44 v. Chr. in Rom, vgl. Abb. 2.| Es endet.",
        ),
        ("fr", "Il dit « Non. » depuis hier.| « Oui ! »| M. Roy lit l'art. 5, p. 3, etc.| Marie dort."),
        ("es", "Vino la Sra. Díaz de EE. UU. ayer.| ¿Y el Dr. Paz?| ¡No!"),
        ("it", "Lo sostiene N. Bobbio, cfr. Rossi, pag. 3.| Il dott. Neri no."),
        ("nl", "Dat zei dhr. Smit o.a. in Gent.| ,,Nee.''| Zie blz. 4."),
        ("pt", "O Sr. Reis mora na Av. Brasil.| Ver pág. 3."),
        ("ru", "Проф. Ким жил на ул. Мира в г. Омске, т. е. далеко.| — Да! — сказал он.| Это от англ. word."),
        ("el", "Πού πας;| Πάω με τον κ. Νίκο."),
        ("zh", "他在读《快跑！小狗》这本书。|“好！”|走吧。"),
        ("ja", "値は３．５だ．|次へ．"),
        ("my", "မိုးရွာသည်။|ကျောင်းသွားသည်။"),
        ("hi", "वह गया।|मैं आया॥| ठीक"),
        ("ar", "أين أنت؟| أنا هنا."),
        ("hy", "Նա եկավ։| Ես գնացի:| Լավ"),
        ("am", "ሰላም ነው።| ደህና ነኝ።"),
        ("en", "i love my cat.| she is so fat.| we went to the zoo."),
        ("de", "Zum 100. Geburtstag kam er.| Im II. Weltkrieg herrschte Wilhelm II.| Er floh."),
        ("es", "—¿Qué quieres? —preguntó Ana—.| —Nada."),
        ("fr", "Selon l'art. L. 123-4, il paie."),
        ("ru", "Я верю им.| Они учатся в школе им. Пушкина."),
        ("hi", "डॉ. ए. पी. जे. कलाम आए।| वे बोले।"),
        ("bo", "ང་འགྲོ།| ཁོ་སྡོད།"),
    ],
)
def test_sentences_by_language(code, marked):
    assert sentences(marked.replace("|", ""), language(code)) == [part.strip() for part in marked.split("|")]


def test_wrapped_lines_are_joined_and_headings_are_not():
    text = (
        "Methods\n"
        "The samples that we collected during the winter came from\n"
        "Norway and from Sweden, and all of them were stored at the\n"
        "University of Oslo until they could be tested for a well-\n"
        "known marker.\n"
        "Results\n\n"
        "None was found."
    )
    heading, body, *rest = paragraphs(text, ENGLISH)
    assert [heading, *rest] == ["Methods", "Results", "None was found."]
    assert body.endswith("stored at the University of Oslo until they could be tested for a well-known marker.")
