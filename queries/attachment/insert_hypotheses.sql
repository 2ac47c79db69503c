-- Yields nothing. It adds one of $parts of the distinct tuples among the parser's instances.
-- A plausibility is from 0 to 1, as V is.
INSERT INTO _hypothesis_tuples BY NAME
SELECT head, relation, argument,
       round(sum(credit) / (sum(credit) + 1), 6) AS plausibility,
       round(sum(credit), 4) AS frequency
FROM _instance_tuples
WHERE NOT is_other AND head % $parts = $part
GROUP BY head, relation, argument
