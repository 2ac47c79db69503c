-- The $most commonest hypotheses and all that tie with the last of them, in order.
-- A LIMIT so high would keep its rows in memory, whatever DuckDB's limit.
WITH frequencies AS (
    SELECT frequency, sum(count(*)) OVER (ORDER BY frequency DESC) - count(*) AS commoner
    FROM _hypothesis_tuples GROUP BY frequency
)
SELECT head, relation, argument, plausibility, frequency
FROM _hypothesis_tuples
WHERE frequency >= (SELECT min(frequency) FROM frequencies WHERE commoner < $most)
ORDER BY frequency DESC, hash(head, relation, argument)
