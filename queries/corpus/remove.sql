-- Yields nothing. It removes the documents in `chosen`, their share of the counts, and the results at their positions.
CREATE TEMP TABLE gone AS SELECT cpos, word, doc_id FROM _tokens SEMI JOIN chosen USING (doc_id);

-- The counts are a ledger, so their share is appended as negatives.
INSERT INTO _word_counts SELECT word, -count(*), -count(DISTINCT doc_id) FROM gone GROUP BY word;

DELETE FROM _token_tags WHERE cpos IN (SELECT cpos FROM gone);
DELETE FROM _token_heads WHERE cpos IN (SELECT cpos FROM gone);
DELETE FROM _token_classes WHERE cpos IN (SELECT cpos FROM gone);
DELETE FROM _occurrence_classes WHERE cpos IN (SELECT cpos FROM gone);
DELETE FROM _instance_tuples WHERE cpos IN (SELECT cpos FROM gone);
DELETE FROM _segments WHERE sent_id IN (SELECT sent_id FROM _sentences SEMI JOIN chosen USING (doc_id));
DELETE FROM _term_examples WHERE sent_id IN (SELECT sent_id FROM _sentences SEMI JOIN chosen USING (doc_id));
DELETE FROM _tokens WHERE doc_id IN (SELECT doc_id FROM chosen);
DELETE FROM _sentences WHERE doc_id IN (SELECT doc_id FROM chosen);
DELETE FROM _regions WHERE doc_id IN (SELECT doc_id FROM chosen);
DELETE FROM _conllu_details WHERE doc_id IN (SELECT doc_id FROM chosen);

-- The shards that lose documents get new stamps, so that their index is built anew.
-- No UPDATE, which would keep the change out of the file until older queries have ended.
CREATE TEMP TABLE touched AS FROM _shards s
WHERE EXISTS (FROM _documents d SEMI JOIN chosen USING (doc_id) WHERE d.start >= s.start AND d.start < s.stop);
DELETE FROM _shards WHERE start IN (SELECT start FROM touched);
INSERT INTO _shards SELECT * REPLACE (left(md5(uuid()::VARCHAR), 16) AS stamp) FROM touched;

DELETE FROM _documents WHERE doc_id IN (SELECT doc_id FROM chosen);
DELETE FROM _sources WHERE source NOT IN (SELECT source FROM _documents);
DELETE FROM _shards s WHERE NOT EXISTS (FROM _documents d WHERE d.start >= s.start AND d.start < s.stop);

DROP TABLE gone;
DROP TABLE touched;
