-- The tags that a run gave, each with its six commonest words. `pairs` has words and tags with their counts, n.
WITH summed AS (
    SELECT word, pos, sum(n) AS n FROM pairs GROUP BY ALL
)
SELECT
    pos,
    sum(n)::BIGINT AS tokens,
    count(*) AS words,
    array_to_string(max_by(word, (n, word), 6), ' ') AS commonest
FROM summed
GROUP BY pos
ORDER BY tokens DESC, pos
