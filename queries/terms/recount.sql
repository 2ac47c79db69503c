-- Yields nothing. It gives each candidate the frequency of its forms. One that the text has lost is not accepted.
CREATE TEMP TABLE recounted AS
SELECT c.* REPLACE (coalesce(f.total, 0) AS frequency, coalesce(score >= {threshold} AND f.total > 0, false) AS accepted)
FROM _word_candidates c LEFT JOIN (SELECT word, sum(frequency) AS total FROM _term_forms GROUP BY word) f USING (word);
DELETE FROM _word_candidates;
INSERT INTO _word_candidates FROM recounted;
DROP TABLE recounted;
