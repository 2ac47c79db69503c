-- The evidence for the tags of $word in $language. The rows that lexdb 0.1 wrote have no language.
-- `tagged` is as tags_at.sql gives it, `tags` has those of the source, and `computed` has the rows that are in no table.
WITH entries AS (
    FROM domain_lexicon WHERE word IN ($word, lower($word)) AND coalesce(language = $language, true)
),
-- The entry of the word as it is written, or else that of the word in lower case.
entry AS (
    FROM entries QUALIFY rank() OVER (ORDER BY word != $word) = 1
),
-- Only the paper's preset takes tags from these, and only for some words.
neighbors AS (
    SELECT source_word, distance, tags, count(*) OVER (PARTITION BY round(distance, 9)) > 1 AS is_tied
    FROM nearest_source_words
    WHERE word = lower($word) AND coalesce(language = $language, true)
        AND $is_paper AND EXISTS (FROM entry WHERE origin = 'neighbors')
),
evidence AS (
    SELECT 'tagged as' AS evidence, pos AS item, n::DOUBLE AS value, 'tokens; lemma ' || coalesce(lemma, 'none') AS note
    FROM tagged

    UNION ALL
    SELECT 'your fix', pos, NULL, lemma FROM tag_fixes SEMI JOIN tags USING (pos) WHERE word IN ($word, lower($word))

    UNION ALL
    SELECT 'lexicon', pos, probability, 'from ' || origin FROM entry

    UNION ALL
    FROM computed

    UNION ALL
    SELECT 'related form', related, frequency, feature
    FROM related_words
    WHERE word = lower($word) AND related != word AND coalesce(language = $language, true)

    UNION ALL
    SELECT
        'nearest source word',
        source_word,
        distance,
        tags || CASE WHEN is_tied THEN '; tied, and taken as rarer in the source or earlier in the alphabet' ELSE '' END
    FROM neighbors
)
SELECT evidence.*
FROM evidence LEFT JOIN tagged ON evidence.evidence = 'decided by' AND tagged.pos = item
ORDER BY
    list_position(
        [
            'tagged as', 'your fix', 'decided by', 'lemma', 'lexicon', 'in the source', 'spelling code', 'related form',
            'nearest source word'
        ],
        evidence.evidence
    ),
    -- What decided is in groups by tag, the commonest first.
    tagged.n DESC,
    tagged.pos,
    -- The strongest comes first: the least distance, and otherwise the greatest value.
    CASE WHEN evidence.evidence = 'nearest source word' THEN value ELSE -value END,
    item,
    note
