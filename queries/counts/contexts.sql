-- How often each word has each other word $distance places after it in a sentence, in a range of whole documents.
SELECT earlier.word, later.word AS context, count(*) AS frequency
FROM _tokens earlier JOIN _tokens later ON later.cpos = earlier.cpos + $distance AND later.sent_id = earlier.sent_id
WHERE earlier.cpos >= $start AND earlier.cpos < $stop AND later.cpos >= $start AND later.cpos < $stop
GROUP BY earlier.word, later.word
