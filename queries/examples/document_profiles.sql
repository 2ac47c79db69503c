-- Each document's length, the mean length of its sentences, and its distinct words among the first 200 tokens.
WITH openings AS (
    SELECT doc_id, count(DISTINCT lower(word)) AS types_in_200
    FROM tokens JOIN documents USING (doc_id)
    WHERE cpos < start + 200
    GROUP BY doc_id
),
lengths AS (SELECT doc_id, round(avg(stop - start), 1) AS sentence_length FROM sentences GROUP BY doc_id)
SELECT name, stop - start AS tokens, sentence_length, types_in_200
FROM documents JOIN openings USING (doc_id) JOIN lengths USING (doc_id)
ORDER BY tokens DESC
LIMIT 50
