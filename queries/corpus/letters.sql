-- The text of the documents in `chosen` with no white space, which is the same however they are cut into tokens.
-- Each has its tokens' lengths in that text, and the starts of its sentences.
WITH letters AS (
    SELECT doc_id, cpos, regexp_replace(value, '[\s\pZ]', '', 'g') AS letters
    FROM (FROM _tokens SEMI JOIN chosen USING (doc_id)) JOIN _values('word') ON id = word
),
texts AS (
    SELECT doc_id, string_agg(letters, '' ORDER BY cpos) AS text, list(length(letters) ORDER BY cpos) AS lengths
    FROM letters GROUP BY doc_id
),
sentence_starts AS (
    SELECT doc_id, list(start ORDER BY start) AS sentence_starts
    FROM _sentences SEMI JOIN chosen USING (doc_id) GROUP BY doc_id
)
SELECT name, hex(text_digest) AS digest, start, text, lengths, sentence_starts
FROM _documents JOIN texts USING (doc_id) JOIN sentence_starts USING (doc_id)
ORDER BY start
