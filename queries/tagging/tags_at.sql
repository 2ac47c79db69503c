-- The tags that the tagger gave at the positions of `places`, each with its commonest lemma and its number of tokens.
-- Ids are counted before they are looked up, which is several times as fast as counting in token_tags.
WITH counted AS (
    SELECT pos, mode(lemma) AS lemma, count(*) AS n FROM _token_tags SEMI JOIN places USING (cpos) GROUP BY pos
)
SELECT pos.value AS pos, lemma.value AS lemma, n
FROM counted
JOIN _values('pos') pos ON pos.id = counted.pos
LEFT JOIN _values('lemma') lemma ON lemma.id = counted.lemma
