-- Yields nothing. It adds `new_pairs` and `new_compounds` to the tables. A known compound keeps its structure.
CREATE TEMP TABLE summed_pairs AS
SELECT modifier, head, new.frequency + coalesce(known.frequency, 0) AS frequency
FROM new_pairs new LEFT JOIN _noun_pairs known USING (modifier, head);
DELETE FROM _noun_pairs known USING new_pairs new WHERE (known.modifier, known.head) = (new.modifier, new.head);
INSERT INTO _noun_pairs BY NAME FROM summed_pairs;
DROP TABLE summed_pairs;

CREATE TEMP TABLE summed_compounds AS
SELECT known.* REPLACE (known.frequency + new.frequency AS frequency)
FROM _bracketings known JOIN new_compounds new USING (compound)
UNION ALL BY NAME
FROM new_compounds ANTI JOIN _bracketings USING (compound);
DELETE FROM _bracketings WHERE compound IN (SELECT compound FROM new_compounds);
INSERT INTO _bracketings BY NAME FROM summed_compounds;
DROP TABLE summed_compounds;
