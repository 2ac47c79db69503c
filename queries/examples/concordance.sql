-- A concordance with the name of each line's document. It works in any DuckDB client.
SELECT name, left_context, hit, right_context
FROM kwic('with', width := 6) JOIN documents USING (doc_id)
ORDER BY right_context
LIMIT 50
