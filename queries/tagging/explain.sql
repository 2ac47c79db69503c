-- The evidence for the tags of $word, or no rows if it has none.
-- `from_source` has what the source and the spelling codes say of it.
WITH tagged AS (
    SELECT pos, mode(lemma) AS lemma, count(*) AS n
    FROM token_tags SEMI JOIN (SELECT cpos FROM tokens WHERE word = $word) USING (cpos)
    GROUP BY pos
),
evidence AS (
    SELECT
        1 AS part,
        'tagged as' AS evidence,
        pos AS item,
        n::DOUBLE AS value,
        'tokens; lemma ' || coalesce(lemma, 'none') AS note
    FROM tagged

    UNION ALL
    SELECT 2, 'your fix', pos, NULL, lemma
    FROM tag_fixes
    WHERE word IN ($word, lower($word))

    -- The entry of the word as it is written, or else that of the word in lower case.
    UNION ALL
    SELECT 3, 'lexicon', pos, probability, 'from ' || origin
    FROM domain_lexicon
    WHERE word = coalesce((SELECT any_value(word) FROM domain_lexicon WHERE word = $word), lower($word))

    UNION ALL
    SELECT 4, evidence, item, value, note
    FROM from_source

    UNION ALL
    SELECT 5, 'related form', related, frequency, feature
    FROM related_words
    WHERE word = lower($word) AND related != word

    UNION ALL
    SELECT 6, 'nearest source word', source_word, distance, tags
    FROM nearest_source_words
    WHERE word = lower($word)
)
SELECT * EXCLUDE (part)
FROM evidence
WHERE EXISTS (FROM tagged)
-- The strongest comes first in each part: the least distance, and otherwise the greatest value.
ORDER BY part, CASE WHEN part = 6 THEN value ELSE -value END, item
