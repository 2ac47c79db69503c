-- The entries of some statuses and kinds, or those in `asked`, with all that is known of each. The proposed come first,
-- best first. A decision that no candidate answers to has a row too. `total` counts the rows before $limit.
WITH of_candidates AS (
    SELECT headword AS word, kind, frequency, score, pos, language, query, is_listed FROM _entries
),
all_entries AS (
    SELECT word, coalesce(status, 'proposed') AS status, coalesce(c.kind, g.kind) AS kind, frequency, score,
           pos, language, query, is_listed, definition, note, merged_into
    FROM of_candidates c FULL JOIN _glossary g USING (word)
    WHERE is_listed OR status NOT NULL OR word IN (FROM asked)
),
chosen AS MATERIALIZED (
    SELECT *, count(*) OVER () AS total,
           row_number() OVER (ORDER BY list_position(['proposed', 'accepted', 'merged', 'rejected'], status),
                                       score DESC, word) AS place
    FROM all_entries
    WHERE list_contains($statuses, status) AND ($kind IS NULL OR kind = $kind) AND ($all OR word IN (FROM asked))
      AND contains(lower(word), lower($containing))
    ORDER BY place LIMIT $limit
),
members AS MATERIALIZED (
    SELECT word AS candidate, headword AS word FROM _standing_candidates WHERE headword IN (SELECT word FROM chosen)
),
-- Variants that differ only in case are one here, under the commonest spelling. An acronym that people have merged
-- into a long term is an abbreviation too.
spellings AS (
    SELECT m.word, first(variant ORDER BY frequency DESC, variant) AS variant, sum(frequency) AS frequency,
           bool_or(is_abbreviation OR regexp_full_match(variant, '\p{Lu}{2,6}') AND len(m.word) > 8) AS is_abbreviation
    FROM members m JOIN _term_forms f ON f.word = candidate
    WHERE lower(variant) != lower(m.word)
    GROUP BY m.word, lower(variant)
),
variants AS (
    SELECT word,
           list(variant ORDER BY frequency DESC, variant) FILTER (NOT is_abbreviation) AS variants,
           list(variant ORDER BY frequency DESC, variant) FILTER (is_abbreviation) AS abbreviations
    FROM spellings GROUP BY word
),
sentences AS (
    SELECT m.word, {'text': text, 'document': name} AS sentence, bool_or(is_definition) AS is_definition,
           max(merit) AS merit, min(sent_id) AS sent_id
    FROM members m JOIN _term_examples e ON e.word = candidate
    JOIN _sentences USING (sent_id) JOIN _documents USING (doc_id)
    GROUP BY ALL
),
examples AS (
    SELECT word,
           list(sentence ORDER BY merit DESC, sent_id) FILTER (NOT is_definition) AS examples,
           list(sentence ORDER BY merit DESC, sent_id) FILTER (is_definition) AS defining_sentences
    FROM sentences GROUP BY word
),
related AS MATERIALIZED (
    SELECT b.word, b.broader, narrow.score AS narrow_score, broad.score AS broad_score
    FROM _broader_terms b JOIN all_entries narrow ON narrow.word = b.word JOIN all_entries broad ON broad.word = b.broader
),
broader AS (SELECT word, list(broader ORDER BY broad_score DESC, broader) AS broader FROM related GROUP BY word),
narrower AS (SELECT broader AS word, list(word ORDER BY narrow_score DESC, word) AS narrower FROM related GROUP BY 1)
SELECT * EXCLUDE (place)
FROM chosen LEFT JOIN variants USING (word) LEFT JOIN examples USING (word)
LEFT JOIN broader USING (word) LEFT JOIN narrower USING (word)
ORDER BY place
