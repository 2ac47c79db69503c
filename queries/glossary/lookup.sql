-- Each text in `asked` that names a candidate, with that candidate. The lower a name's `distance`, the better it is.
WITH names AS (
    SELECT word AS name, word, 0 AS distance, frequency FROM _word_candidates
    UNION ALL
    SELECT variant, word, 1, frequency FROM _term_forms
    UNION ALL
    SELECT headword, word, 2, frequency FROM _term_standings WHERE is_main AND headword != word
)
SELECT text, first(word ORDER BY name != text, distance, frequency DESC, word)
FROM asked JOIN names ON replace(lower(name), '’', '''') = replace(lower(text), '’', '''')
GROUP BY text
