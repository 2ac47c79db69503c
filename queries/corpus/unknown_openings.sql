-- The sentences that begin within the first $tokens tokens of each document whose language is $unknown, as one text.
SELECT string_agg(s.text, ' ' ORDER BY s.start)
FROM _documents d JOIN _sentences s USING (doc_id)
WHERE d.language = $unknown AND s.start < d.start + $tokens
GROUP BY d.start
ORDER BY d.start
