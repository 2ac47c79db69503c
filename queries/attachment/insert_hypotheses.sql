-- Yields nothing. It adds the distinct tuples among some rows of head, relation, argument and credit.
-- A plausibility is from 0 to 1, as V is.
INSERT INTO _hypothesis_tuples BY NAME
SELECT head, relation, argument,
       round(sum(credit) / (sum(credit) + 1), 6) AS plausibility,
       round(sum(credit), 4) AS frequency
FROM {credited}
GROUP BY head, relation, argument
