-- For each thing that must hold of the file: the claim, whether `check --repair` can mend it, and its number of faults.
WITH sentences_by_tokens AS (
    SELECT sent_id, min(doc_id) AS doc_id, min(cpos) AS start, max(cpos) + 1 AS stop,
           count(*) AS size, sum(cpos) AS position_sum
    FROM _tokens GROUP BY sent_id
),
documents_by_sentences AS (
    SELECT doc_id, min(start) AS start, max(stop) AS stop, sum(stop - start) AS size FROM _sentences GROUP BY doc_id
),
documents_in_order AS (SELECT *, lag(stop) OVER (ORDER BY start) AS previous_stop FROM _documents),
lexicon_ids AS (
    SELECT attribute, count(*) AS size, count(DISTINCT id) AS distinct_ids, min(id) AS first_id, max(id) AS last_id
    FROM _lexicon GROUP BY attribute
),
annotations AS (
    SELECT word, lemma, pos, upos, deprel FROM _tokens
    UNION ALL
    SELECT NULL, lemma, pos, upos, NULL FROM _token_tags
    UNION ALL
    SELECT NULL, lemma, pos, upos, NULL FROM _corrections
    UNION ALL
    SELECT NULL, NULL, NULL, NULL, deprel FROM _token_heads
),
used_ids AS (
    SELECT unnest(['word', 'lemma', 'pos', 'upos', 'deprel']) AS attribute,
           unnest([min(word), min(lemma), min(pos), min(upos), min(deprel)]) AS least_used,
           unnest([max(word), max(lemma), max(pos), max(upos), max(deprel)]) AS greatest_used
    FROM annotations
    UNION ALL
    SELECT name, min(extras[slot]), max(extras[slot]) FROM _tokens, _extra_attributes GROUP BY name
),
positions_of_results AS (
    SELECT cpos FROM _token_tags
    UNION ALL SELECT cpos FROM _token_heads
    UNION ALL SELECT cpos FROM _token_classes
    UNION ALL SELECT cpos FROM _instance_tuples WHERE cpos NOT NULL
    UNION ALL SELECT cpos FROM _corrected
    UNION ALL SELECT start FROM _coded_lines WHERE start NOT NULL
),
heads AS (
    SELECT cpos, sent_id, head FROM _tokens
    UNION ALL
    SELECT cpos, sent_id, parsed.head FROM _token_heads parsed JOIN _tokens USING (cpos)
),
counted AS (SELECT word, count(*) AS frequency, count(DISTINCT doc_id) AS documents FROM _tokens GROUP BY word),
ledger AS (SELECT word, sum(frequency) AS frequency, sum(documents) AS documents FROM _word_counts GROUP BY word)

-- The positions from start to stop add up to (start + stop - 1) * (stop - start) / 2, which shows up a repeated one.
SELECT 'sentences cover their tokens' AS claim, false AS is_repairable, count(*) AS faults
FROM sentences_by_tokens t FULL JOIN _sentences s USING (sent_id)
WHERE (t.doc_id, t.start, t.stop, t.size, 2 * t.position_sum)
      IS DISTINCT FROM
      (s.doc_id, s.start, s.stop, s.stop - s.start, (s.start + s.stop - 1)::HUGEINT * (s.stop - s.start))

UNION ALL
SELECT 'documents cover their sentences', false, count(*)
FROM documents_by_sentences s FULL JOIN _documents d USING (doc_id)
WHERE (s.start, s.stop, s.size) IS DISTINCT FROM (d.start, d.stop, d.stop - d.start)

UNION ALL
SELECT 'documents have their own names and positions', false,
       count(*) - count(DISTINCT name)
       + count(*) FILTER (start < previous_stop)
       + count(*) FILTER (stop > (SELECT coalesce(max(value), 0) FROM _counters WHERE name = 'cpos'))
FROM documents_in_order

UNION ALL
SELECT 'regions lie in their documents', false, count(*)
FROM _regions r LEFT JOIN _documents d USING (doc_id)
WHERE NOT coalesce(d.start <= r.start AND r.start <= r.stop AND r.stop <= d.stop, false)

-- An attribute's ids must be exactly 1 to its size. Tokens may also have 0, for no value.
UNION ALL
SELECT 'every id has its value', false, count(*)
FROM lexicon_ids FULL JOIN used_ids USING (attribute)
WHERE size != distinct_ids OR first_id != 1 OR last_id != size OR greatest_used > coalesce(size, 0) OR least_used < 0

UNION ALL
SELECT 'heads lie in their sentences', false, count(*)
FROM heads t JOIN _sentences s USING (sent_id)
WHERE t.head != 0 AND NOT (s.start <= t.cpos + t.head AND t.cpos + t.head < s.stop)

UNION ALL
SELECT 'every class of a token exists', false, count(*)
FROM _token_classes
WHERE class_id < 0 OR class_id > (SELECT coalesce(max(class_id), -1) FROM _classes)

UNION ALL
SELECT 'results point at tokens', false, count(*)
FROM positions_of_results ANTI JOIN _tokens USING (cpos)

-- With supplied counts the text is only a sample, so the ledger may have more than the tokens do.
UNION ALL
SELECT 'the vocabulary counts the tokens', true, count(*)
FROM counted c FULL JOIN ledger l USING (word)
WHERE (coalesce(c.frequency, 0), coalesce(c.documents, 0)) != (coalesce(l.frequency, 0), coalesce(l.documents, 0))
      AND NOT (coalesce(c.frequency, 0) <= coalesce(l.frequency, 0) AND EXISTS (FROM _supplied_counts))

UNION ALL
SELECT 'every document is in one shard', true, count(*)
FROM _documents d
WHERE (SELECT count(*) FROM _shards s WHERE s.start <= d.start AND d.stop <= s.stop) != 1
