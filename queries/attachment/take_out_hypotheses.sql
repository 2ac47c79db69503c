-- Yields nothing. It makes the table `credited`: the instances from {start} on, and the hypotheses that they add to, which
-- it deletes.
CREATE TEMP TABLE credited AS
SELECT head, relation, argument, credit FROM _instance_tuples WHERE cpos >= {start} AND NOT is_other;

CREATE TEMP TABLE touched AS
SELECT h.rowid AS row, head, relation, argument, frequency
FROM _hypothesis_tuples h SEMI JOIN credited USING (head, relation, argument);

INSERT INTO credited SELECT head, relation, argument, frequency FROM touched;
DELETE FROM _hypothesis_tuples WHERE rowid IN (SELECT row FROM touched);
DROP TABLE touched;
