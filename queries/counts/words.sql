-- Each word's tokens and documents in a range of whole documents.
SELECT word, count(*) AS frequency, count(DISTINCT doc_id) AS documents
FROM _tokens
WHERE cpos >= $start AND cpos < $stop
GROUP BY word
