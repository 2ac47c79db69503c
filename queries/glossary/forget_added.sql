-- Yields nothing. It deletes the candidates that have no score and are not in `kept`, with all that describes them.
CREATE TEMP TABLE forgotten AS SELECT word FROM _word_candidates ANTI JOIN kept USING (word) WHERE score IS NULL;
DELETE FROM _term_forms WHERE word IN (FROM forgotten);
DELETE FROM _term_examples WHERE word IN (FROM forgotten);
DELETE FROM _term_relations WHERE word IN (FROM forgotten) OR broader IN (FROM forgotten);
DELETE FROM _term_standings WHERE word IN (FROM forgotten);
DELETE FROM _word_candidates WHERE word IN (FROM forgotten);
DROP TABLE forgotten;
