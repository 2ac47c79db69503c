-- The entries that `extract` proposes, as people's decisions leave them.

-- Each candidate, with the entry that it belongs to.
CREATE OR REPLACE VIEW _standing_candidates AS
SELECT c.* REPLACE (coalesce(s.score, c.score) AS score, coalesce(s.frequency, c.frequency) AS frequency),
       coalesce(s.headword, c.word) AS headword,
       coalesce(s.is_main, true) AS is_main,
       coalesce(s.is_listed, c.accepted) AS is_listed
FROM _word_candidates c LEFT JOIN _term_standings s USING (word);

-- Every entry, whether or not it is listed.
CREATE OR REPLACE VIEW _entries AS
WITH parts_of_speech AS (
    SELECT word, first(pos ORDER BY probability DESC, pos) AS pos FROM _candidate_pos GROUP BY word
),
queries AS (
    SELECT headword, '(' || string_agg(query, ' | ' ORDER BY f.frequency DESC, query) || ') within s' AS query
    FROM _term_forms f JOIN _standing_candidates USING (word)
    GROUP BY headword
)
SELECT c.* REPLACE (coalesce(g.kind, c.kind, 'term') AS kind), pos, query
FROM _standing_candidates c LEFT JOIN parts_of_speech USING (word) LEFT JOIN queries USING (headword)
LEFT JOIN _glossary g ON g.word = headword
WHERE is_main;

-- The terms, best first: those that `extract` proposes and that nobody has rejected, and those that you have accepted.
CREATE OR REPLACE VIEW terms AS SELECT
    e.headword AS word,  -- The headword.
    e.frequency,  -- Its occurrences, in all its variants.
    e.score,  -- The ranking; higher is better. It is NULL for a term that only you have found.
    e.word_measure,  -- The paper's measure; lower is better.
    e.pos,  -- Its likeliest part of speech.
    e.is_new,  -- Whether the source's lexicon cannot account for it.
    b.structure,  -- Its bracketing, where `bracket` found one.
    e.kind,  -- 'term', or 'name' for that of a person, a place, a body or a work.
    e.query  -- The CQL whose hits are its occurrences. It is NULL for a repeated string.
FROM _entries e LEFT JOIN _bracketings b ON b.compound = lower(e.headword)
WHERE e.is_listed
ORDER BY e.score DESC, e.headword;

-- The ways in which each term is written.
CREATE OR REPLACE VIEW term_variants AS SELECT
    c.headword AS word,  -- The term's headword.
    coalesce(f.variant, c.word) AS variant,  -- The words exactly as the text has them.
    sum(coalesce(f.frequency, c.frequency))::BIGINT AS frequency,  -- Their occurrences.
    bool_or(coalesce(f.is_abbreviation, false)) AS is_abbreviation,  -- Whether it is or has one that the text defines.
    '(' || string_agg(f.query, ' | ' ORDER BY f.query) || ') within s' AS query  -- The CQL whose hits those are.
FROM _standing_candidates c LEFT JOIN _term_forms f USING (word)
WHERE c.is_listed AND coalesce(f.frequency, c.frequency) > 0
GROUP BY 1, 2
ORDER BY 1, 3 DESC, 2;

-- Each term's sentences: those that may define it, and then the best examples.
CREATE OR REPLACE VIEW term_examples AS SELECT
    c.headword AS word,  -- The term's headword.
    e.sent_id,  -- The sentence.
    s.text,  -- Its text.
    bool_or(e.is_definition) AS is_definition,  -- Whether it is worded as a definition of the term.
    max(e.merit) AS merit  -- How good it is of its kind; higher is better.
FROM _term_examples e JOIN _standing_candidates c USING (word) JOIN _sentences s USING (sent_id)
WHERE c.is_listed
GROUP BY 1, 2, 3
ORDER BY 1, 4 DESC, 5 DESC, 2;

-- Of the listed terms that a term ends in, only the longest is its broader one.
CREATE OR REPLACE VIEW _broader_terms AS
SELECT DISTINCT narrow.headword AS word, broad.headword AS broader
FROM _term_relations r
JOIN _standing_candidates narrow ON narrow.word = r.word
JOIN _standing_candidates broad ON broad.word = r.broader
WHERE narrow.is_listed AND broad.is_listed AND narrow.headword != broad.headword
QUALIFY distance = 0 OR distance = min(nullif(distance, 0)) OVER (PARTITION BY r.word);

-- Which terms are kinds of others. Each pair is there both ways.
CREATE OR REPLACE VIEW term_relations AS SELECT
    word,  -- A term's headword.
    relation,  -- 'broader' or 'narrower': what the other is to it.
    other  -- The other's headword.
FROM (
    SELECT word, 'broader' AS relation, broader AS other FROM _broader_terms
    UNION ALL
    SELECT broader, 'narrower', word FROM _broader_terms
)
ORDER BY ALL;

-- Your decisions, which `lexdb glossary` writes and no run changes.
CREATE OR REPLACE VIEW glossary AS SELECT
    word,  -- The term.
    status,  -- 'accepted', 'rejected', 'merged', or 'proposed' for one that you have only edited.
    definition,  -- Your definition.
    note,  -- Your note.
    merged_into  -- The term that it is a variant of, if it is merged.
FROM _glossary
ORDER BY word;
