-- Mori and Nagao's Table 3: pairs of string and part of speech against the corpus's own tags, by threshold.
-- A pair is proposed where its probability is 0.1 or more, with the frequency p·f. Recall is over the words that
-- are candidates at all.
WITH gold AS (
    SELECT word, pos, count(*) AS tokens FROM tokens WHERE pos IN (SELECT pos FROM _pos_environments) GROUP BY ALL
),
findable AS (
    FROM gold SEMI JOIN _word_candidates USING (word)
),
-- `tokens` is null for a wrong pair.
proposed AS (
    SELECT word_measure, probability * frequency AS estimate, tokens
    FROM _word_candidates JOIN _candidate_pos USING (word) LEFT JOIN gold USING (word, pos)
    WHERE probability >= 0.1
)
SELECT
    threshold::DOUBLE AS threshold,
    100 * coalesce(sum(tokens), 0) / (SELECT sum(tokens) FROM findable) AS token_recall,
    100 * count(tokens) / (SELECT count(*) FROM findable) AS type_recall,
    100 * sum(estimate * (tokens NOT NULL)::INT) / sum(estimate) AS token_precision,
    100 * count(tokens) / nullif(count(estimate), 0) AS type_precision
FROM (VALUES (0.10), (0.15), (0.20), (0.25), (0.30), (0.35)) thresholds(threshold)
LEFT JOIN proposed ON word_measure < threshold
WHERE EXISTS (FROM findable)
GROUP BY threshold ORDER BY threshold
