-- The commonest words, without regard to case, and their rate per million tokens.
SELECT lower(word) AS word, sum(frequency) AS frequency,
       round(1e6 * sum(frequency) / (SELECT sum(frequency) FROM vocabulary)) AS per_million
FROM vocabulary
WHERE regexp_matches(word, '\pL')
GROUP BY 1
ORDER BY 2 DESC, 1
LIMIT 50
