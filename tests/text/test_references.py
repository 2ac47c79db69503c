import pytest

import lexdb

ABSTRACT = "CO2 rose by 5% & more (p<0.05) in Köln."
FILES = {
    "ris": "Provider: X\n\n1.\nTY  - JOUR\nT1  - Floods of\nthe Rhine\nAU  - Byron, A\nAU  - Somerville, M\n"
    "Y1  - 2001/03//\n"
    "JF  - Rivers\nKW  - rain\nsnow\nN2  - CO<inf>2</inf> rose by 5% &amp; more\n  (p<0.05) in Köln.\n"
    "DO  - https://doi.org/10.1000/a_1\nER  -\nLink to the record\n\nTY  - BOOK\nTI  - Dams\n",
    "medline": "\nPMID- 7\nDP  - 2001 Mar\nTI  - Floods of\n      the Rhine\nLID - S1 [pii]\nLID - 10.1000/a_1 [doi]\n"
    "AB  - CO2 rose by 5% & more\n      (p<0.05) in Köln.\nFAU - Byron, A\nAU  - Byron A\nFAU - Somerville, M\n"
    "JT  - Rivers\nOT  - rain\nOT  - snow\n\nPMID- 8\nBTI - Dams\n",
    "wos": "FN Clarivate\nVR 1.0\nPT J\nAU Byron, A\n   Somerville, M\nTI Floods of\n   the Rhine\n"
    "SO Rivers\nDE rain;\n   snow\n"
    f"AB {ABSTRACT}\nCR Other, 1990\nPY 2001\nDI 10.1000/a_1\nER\n\nPT B\nTI Dams\nER\n\nEF\n",
    "wos table": "PT\tAU\tTI\tSO\tDE\tAB\tPY\tDI\r\n"
    f"J\tByron, A; Somerville, M\tFloods of the Rhine\tRivers\train; snow\t{ABSTRACT}\t2001\t10.1000/a_1\r\n"
    "B\t\tDams\r\n",
    "endnote": "%0 Journal Article\n%A Byron, A\n%A Somerville, M\n%T Floods of the Rhine\n%J Rivers\n%D 2001\n"
    f"%K rain\nsnow\n%X {ABSTRACT}\n%R 10.1000/a_1\n\n%0 Book\n%T Dams\n",
    "bibtex": '% Mine\n@string{r = "Rivers"}\n@Article{a, Title = {Floods of the {Rhine}}, journal = r, year = 2001,\n'
    "author = {Byron, A and\n Somerville, M}, keywords = {rain, snow}, doi = {10.1000/a\\_1},\n"
    'abstract = {CO2 \\emph{rose} by 5% \\& more (p{\\textless}0.05) in K{\\"o}ln.}}\n@book{a, title = "Dams"}\n',
}


@pytest.mark.parametrize("dialect", FILES)
def test_a_reference_gives_its_title_and_abstract(read, caplog, dialect):
    first, second = read("export.txt", FILES[dialect])
    assert (first.body, second.body) == (f"Floods of the Rhine\n{ABSTRACT}", "Dams")
    wanted = {
        "title": "Floods of the Rhine",
        "author": ["Byron, A", "Somerville, M"],
        "year": 2001,
        "journal": "Rivers",
        "keywords": ["rain", "snow"],
        "doi": "10.1000/a_1",
    }
    assert first.meta.items() >= wanted.items()
    assert "title alone: export.txt (1)" in caplog.text


def test_medline_is_named_and_described_as_pubmed_xml_is(read):
    [citation] = read("a.nbib", "PMID- 7\nTI  - Dams\nMH  - *Rivers/chemistry\nMH  - Humans\n")
    assert (citation.name, citation.meta["mesh"]) == ("7", ["Rivers", "Humans"])


def test_prices_in_bibtex_are_no_formula(lines):
    entry = r"@misc{a, title = {It cost $5 to $10, or ~7}, abstract = {An $\alpha$ helix}}"
    assert lines("a.bib", entry) == ["It cost $5 to $10, or ∼7", "An α helix"]


def test_a_broken_entry_is_refused_with_its_line(read):
    with pytest.raises(lexdb.InputError, match=r"line 2: .*BibTeX"):
        read("a.bib", "@book{a, title = {Dams}}\n@book{b, title = {Weirs\n@book{c, title = {Locks}}\n")


def test_bibtex_keeps_the_words_inside_its_commands(read):
    entry = (
        '@string{jv = "Valves "} @misc{a, journal = jv # "B",'
        ' author = {{Food and Drug Agency} and M\\"uller and others},'
        "title = {Part one } # {and two}, abstract = {Use \\texttt{grep}\\cite{x} with \\LaTeX{} and "
        "\\href{http://a.b}{\\emph{more}} at \\url{http://a.b/~c_d}}}"
    )
    [reference] = read("a.bib", entry)
    assert reference.body == "Part one and two\nUse grep with LaTeX and more at http://a.b/~c_d"
    assert (reference.meta["journal"], reference.meta["author"]) == ("Valves B", ["Food and Drug Agency", "Müller"])
