-- Yields nothing. It deletes the forms and the examples of the words in `described`. Those that had forms get the
-- frequencies of their new ones.
CREATE TEMP TABLE recounted AS
SELECT c.* REPLACE (d.frequency::BIGINT AS frequency)
FROM _word_candidates c JOIN described d USING (word) SEMI JOIN _term_forms USING (word);
DELETE FROM _word_candidates WHERE word IN (SELECT word FROM recounted);
INSERT INTO _word_candidates FROM recounted;
DROP TABLE recounted;
DELETE FROM _term_forms WHERE word IN (SELECT word FROM described);
DELETE FROM _term_examples WHERE word IN (SELECT word FROM described);
