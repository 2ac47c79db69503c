-- Yields nothing. Of the entries that have gained examples from sentence $first on, it keeps the best, with no text twice.
DELETE FROM _term_examples WHERE rowid IN (
    WITH rivals AS (
        SELECT e.rowid AS row, word, sent_id, is_definition, merit,
               row_number() OVER (PARTITION BY word, hash(text) ORDER BY sent_id) > 1 AS is_repeated
        FROM _term_examples e JOIN _sentences USING (sent_id)
        WHERE word IN (SELECT word FROM _term_examples WHERE sent_id >= $first)
    )
    SELECT row FROM rivals
    QUALIFY is_repeated
        OR row_number() OVER (PARTITION BY word, is_definition, is_repeated ORDER BY merit DESC, sent_id)
           > if(is_definition, $definitions, $examples)
)
