-- The documents in `new` whose text an earlier one has, each with the name of the first that has it.
-- `new` has an incoming batch in the order of `place`. `obsolete` has the doc_ids that the batch replaces or removes.
WITH staying AS (
    SELECT doc_id, name, digest, text_digest FROM _documents
    WHERE doc_id < $first_new AND doc_id NOT IN (SELECT doc_id::BIGINT FROM obsolete)
),
by_text AS (
    SELECT text_digest, arg_min(name, doc_id) AS name FROM staying SEMI JOIN new USING (text_digest) GROUP BY ALL
),
-- An annotated document that lexdb 0.1 stored is known by this digest alone.
by_digest AS (SELECT digest, arg_min(name, doc_id) AS name FROM staying SEMI JOIN new USING (digest) GROUP BY ALL),
in_batch AS (SELECT text_digest, arg_min(name, place) AS name FROM new GROUP BY ALL HAVING count(*) > 1)
SELECT new.name, coalesce(by_text.name, by_digest.name, nullif(in_batch.name, new.name)) AS original
FROM new
LEFT JOIN by_text USING (text_digest)
LEFT JOIN by_digest USING (digest)
LEFT JOIN in_batch USING (text_digest)
WHERE original IS NOT NULL
ORDER BY place
