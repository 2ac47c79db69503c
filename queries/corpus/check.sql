-- For each thing that must hold of the file: its name, whether `check --repair` can mend it, and the rows that break it.
WITH by_sentence AS (
    SELECT sent_id, min(doc_id) AS doc_id, min(cpos) AS start, max(cpos) + 1 AS stop, count(*) AS size, sum(cpos) AS total
    FROM _tokens GROUP BY sent_id
),
by_document AS (SELECT doc_id, min(start) AS start, max(stop) AS stop, sum(stop - start) AS size FROM _sentences GROUP BY doc_id),
counted AS (SELECT word AS id, count(*) AS frequency, count(DISTINCT doc_id) AS documents FROM _tokens GROUP BY word),
sizes AS (SELECT attribute, count(*) AS size, count(DISTINCT id) AS ids, min(id) AS low, max(id) AS high FROM _lexicon GROUP BY attribute),
annotations AS (SELECT word, lemma, pos, upos, deprel FROM _tokens UNION ALL SELECT NULL, lemma, pos, upos, NULL FROM _token_tags),
used AS (
    SELECT unnest(['word', 'lemma', 'pos', 'upos', 'deprel']) AS attribute,
           unnest([min(word), min(lemma), min(pos), min(upos), min(deprel)]) AS least_id,
           unnest([max(word), max(lemma), max(pos), max(upos), max(deprel)]) AS id
    FROM annotations
    UNION ALL
    SELECT name, min(extras[slot]), max(extras[slot]) FROM _tokens, _extra_attributes GROUP BY name
)
SELECT 'sentences cover their tokens', false, count(*) FROM by_sentence t FULL JOIN _sentences s USING (sent_id)
WHERE (t.doc_id, t.start, t.stop, t.size, 2 * t.total)
      IS DISTINCT FROM (s.doc_id, s.start, s.stop, s.stop - s.start, (s.start + s.stop - 1)::HUGEINT * (s.stop - s.start))
UNION ALL
SELECT 'documents cover their sentences', false, count(*) FROM by_document s FULL JOIN _documents d USING (doc_id)
WHERE (s.start, s.stop, s.size) IS DISTINCT FROM (d.start, d.stop, d.stop - d.start)
UNION ALL
SELECT 'documents have their own names and positions', false, count(*) - count(DISTINCT name) + count(*) FILTER (start < last_stop)
       + count(*) FILTER (stop > (SELECT coalesce(max(value), 0) FROM _counters WHERE name = 'cpos'))
FROM (SELECT *, lag(stop) OVER (ORDER BY start) AS last_stop FROM _documents)
UNION ALL
SELECT 'regions lie in their documents', false, count(*) FROM _regions r LEFT JOIN _documents d USING (doc_id)
WHERE NOT coalesce(d.start <= r.start AND r.start <= r.stop AND r.stop <= d.stop, false)
UNION ALL
SELECT 'every id has its value', false, count(*) FROM sizes FULL JOIN used USING (attribute)
WHERE size != ids OR low != 1 OR high != size OR id > coalesce(size, 0) OR least_id < 0
UNION ALL
SELECT 'heads lie in their sentences', false, count(*) FROM _tokens t JOIN _sentences s USING (sent_id)
WHERE t.head != 0 AND NOT (s.start <= t.cpos + t.head AND t.cpos + t.head < s.stop)
UNION ALL
SELECT 'every class of a token exists', false, count(*) FROM _token_classes
WHERE class_id < 0 OR class_id > (SELECT coalesce(max(class_id), -1) FROM _classes)
UNION ALL
SELECT 'results point at tokens', false, count(*)
FROM (SELECT cpos FROM _token_tags UNION ALL SELECT cpos FROM _token_classes UNION ALL SELECT cpos FROM _instance_tuples WHERE cpos NOT NULL)
ANTI JOIN _tokens USING (cpos)
UNION ALL
SELECT 'the vocabulary counts the tokens', true, count(*)
FROM counted c FULL JOIN (SELECT word AS id, sum(frequency) AS f, sum(documents) AS d FROM _word_counts GROUP BY word) v USING (id)
WHERE (coalesce(c.frequency, 0), coalesce(c.documents, 0)) != (coalesce(f, 0), coalesce(d, 0))
      AND NOT (coalesce(c.frequency, 0) <= coalesce(f, 0) AND EXISTS (FROM _supplied_counts))
UNION ALL
SELECT 'every document is in one shard', true, count(*) FROM _documents d
WHERE (SELECT count(*) FROM _shards s WHERE s.start <= d.start AND d.stop <= s.stop) != 1
