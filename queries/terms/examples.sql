-- Yields nothing. It writes each entry's best sentences in `examples`, with no text twice.
INSERT INTO _term_examples
WITH worded AS (
    SELECT entry, min(sent_id) AS sent_id, bool_or(is_definition) AS is_definition, max(merit) AS merit
    FROM examples JOIN (SELECT start, sent_id, hash(text) AS wording FROM _sentences) USING (start)
    GROUP BY entry, wording
)
SELECT word, sent_id, is_definition, merit
FROM worded JOIN entries USING (entry)
QUALIFY row_number() OVER (PARTITION BY entry, is_definition ORDER BY merit DESC, sent_id)
        <= if(is_definition, $definitions, $examples)
