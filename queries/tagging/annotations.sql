-- For each word in lower case and each of its tags in `tagged`: those two, its commonest lemma and universal tag.
-- The four come as one string, between tabs.
WITH counted AS (
    SELECT lower(word) AS word, pos, coalesce(lemma, '') AS lemma, coalesce(upos, '') AS upos, count(*) AS n
    FROM tagged
    WHERE pos NOT NULL
    GROUP BY ALL
)
SELECT concat_ws(
    chr(9),
    word,
    pos,
    first(lemma ORDER BY n DESC, lemma, upos),
    first(upos ORDER BY n DESC, lemma, upos)
)
FROM counted
GROUP BY word, pos
ORDER BY 1
