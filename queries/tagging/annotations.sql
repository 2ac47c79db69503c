-- For each key of a word and each of its tags in `tagged`: those two, its commonest lemma and universal tag.
-- The four come as one string, between tabs. `keys` has the key of each word.
WITH counted AS (
    SELECT key, pos, coalesce(lemma, '') AS lemma, coalesce(upos, '') AS upos, count(*) AS n
    FROM tagged JOIN keys USING (word)
    WHERE pos NOT NULL
    GROUP BY ALL
)
SELECT concat_ws(
    chr(9),
    key,
    pos,
    first(lemma ORDER BY n DESC, lemma, upos),
    first(upos ORDER BY n DESC, lemma, upos)
)
FROM counted
GROUP BY key, pos
ORDER BY 1
