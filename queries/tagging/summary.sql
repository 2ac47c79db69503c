-- The tags that a run gave, each with its six commonest words. `pairs` has each word and tag with its count, n.
SELECT
    pos,
    sum(n)::BIGINT AS tokens,
    count(*) AS words,
    array_to_string(max_by(word, (n, word), 6), ' ') AS commonest
FROM pairs
GROUP BY pos
ORDER BY tokens DESC, pos
