-- The ids of an attribute's values most of whose tokens are in the languages $codes. The caller fills in the attribute.
SELECT t.{attribute}
FROM _annotated t JOIN _documents USING (doc_id)
WHERE t.{attribute} NOT NULL
GROUP BY ALL
HAVING 2 * count(*) FILTER (list_contains($codes, language)) > count(*)
