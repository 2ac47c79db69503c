-- What was attached, by relation. A tie has several rows, and counts once.
WITH counts AS (
    SELECT relation, cpos != argument_cpos AS is_prepositional, count(*) FILTER (status = 1) AS decided,
           count(*) FILTER (status = 1 AND credit < 1) AS contested, count(DISTINCT group_id) FILTER (status = 2) AS ties
    FROM _instance_tuples WHERE status > 0 GROUP BY ALL
)
SELECT if(is_prepositional, 'prepositional', r.value) AS relation, sum(decided + ties)::BIGINT AS attachments,
       sum(contested)::BIGINT AS contested, sum(ties)::BIGINT AS ties
FROM counts JOIN _values('tuple') r ON r.id = counts.relation GROUP BY 1 ORDER BY 2 DESC, 1
