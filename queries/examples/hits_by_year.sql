-- The hits of a CQL query by a metadata field.
SELECT meta->>'year' AS year, count(*) AS hits
FROM cql('"in|with" [] []') hit JOIN tokens ON cpos = hit.start JOIN documents USING (doc_id)
GROUP BY 1
ORDER BY 1
