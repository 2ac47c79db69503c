-- What `segment` found, by part of speech: its tokens, its distinct words, and the first of them in the corpus.
SELECT pos, count(*) AS tokens, count(DISTINCT word) AS words, any_value(word ORDER BY sent_id, start) AS first
FROM _segments
GROUP BY pos
ORDER BY tokens DESC, pos
