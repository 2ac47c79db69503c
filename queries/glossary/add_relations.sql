-- Yields nothing. It relates the words in `described` to the terms that they end in or that end in them. Where the head
-- comes first, it is their beginnings that count.
INSERT INTO _term_relations
WITH terms AS (
    SELECT word, tokens FROM _term_forms JOIN _word_candidates USING (word)
    WHERE kind IS DISTINCT FROM 'name' AND NOT is_abbreviation
),
cuts AS (
    SELECT word, tokens, unnest(range(1, len(tokens))) AS distance FROM terms
),
parts AS (
    SELECT word, distance, if($head_first, tokens[:len(tokens) - distance], tokens[distance + 1:]) AS tokens FROM cuts
)
SELECT parts.word, terms.word, min(distance)
FROM parts JOIN terms USING (tokens)
WHERE parts.word IN (SELECT word FROM described) OR terms.word IN (SELECT word FROM described)
GROUP BY ALL
