-- How often each word has each other word $distance places after it in a sentence, in a range of whole documents.
SELECT a.word, b.word AS context, count(*) AS frequency
FROM _tokens a JOIN _tokens b ON b.cpos = a.cpos + $distance AND b.sent_id = a.sent_id
WHERE a.cpos >= $start AND a.cpos < $stop AND b.cpos >= $start AND b.cpos < $stop
GROUP BY a.word, b.word
