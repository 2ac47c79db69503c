-- What people keep of their study.

-- The concordance lines that you have put into categories, with `lexdb code` or in the workbench.
CREATE OR REPLACE VIEW coded_lines AS SELECT
    c.name,  -- The coding that it belongs to.
    c.start,  -- The position of its first token. It is NULL while its sentence is not in the corpus.
    c.stop,  -- The position after its last token.
    c.category,  -- Its category.
    c.hit,  -- Its words.
    d.doc_id  -- Its document.
FROM _coded_lines c ASOF LEFT JOIN _documents d ON c.start >= d.start
ORDER BY c.name, c.start, c.stop;

-- The corrections with strings for their ids. The code reads this, since a user's table may be called `corrections`.
CREATE OR REPLACE VIEW _correction_values AS
SELECT c.start AS cpos, c.hit AS word, lemma.value AS lemma, pos.value AS pos, upos.value AS upos
FROM _corrections c
LEFT JOIN _values('lemma') lemma ON lemma.id = c.lemma
LEFT JOIN _values('pos') pos ON pos.id = c.pos
LEFT JOIN _values('upos') upos ON upos.id = c.upos
ORDER BY c.start;

-- The tags and lemmas that you have corrected, with `lexdb correct` or in the workbench. `tokens` shows them.
CREATE OR REPLACE VIEW corrections AS SELECT
    cpos,  -- The token. It is NULL while its sentence is not in the corpus.
    word,  -- Its word.
    lemma,  -- Your lemma, if you gave one.
    pos,  -- Your tag, if you gave one.
    upos  -- The universal tag that goes with that.
FROM _correction_values;

-- Your saved queries, and the recent ones of the workbench, the latest first.
CREATE OR REPLACE VIEW saved_queries AS SELECT
    name,  -- Its name. It is NULL for a recent one.
    query,  -- The query.
    options,  -- The other parameters of `search`, as in options->>'sample'.
    saved  -- When it was saved or last asked, in UTC.
FROM _saved_queries
ORDER BY saved DESC;
