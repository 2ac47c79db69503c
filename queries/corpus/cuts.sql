-- For each document in `wanted`, which all lie from $start to $stop: a hash of how it is cut.
-- That is of its sentences, each with tabs between its tokens and a line break after them.
WITH cut_sentences AS (
    SELECT doc_id, sent_id, string_agg(word.value, chr(9) ORDER BY cpos) || chr(10) AS tokens
    FROM _tokens SEMI JOIN wanted USING (doc_id)
    JOIN _values('word') word ON word.id = _tokens.word
    WHERE cpos >= $start AND cpos < $stop
    GROUP BY doc_id, sent_id
)
SELECT doc_id, sha256(string_agg(tokens, '' ORDER BY sent_id))
FROM cut_sentences
GROUP BY doc_id
