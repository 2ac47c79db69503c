-- The older documents that share a name with one numbered $first or later.
SELECT old.doc_id
FROM _documents old SEMI JOIN (SELECT name FROM _documents WHERE doc_id >= $first) USING (name)
WHERE old.doc_id < $first
