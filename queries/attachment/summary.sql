-- What was attached, by relation. A status is 1 if chosen, and 2 if tied. A tie has several rows, and counts once.
WITH counts AS (
    SELECT relation,
           cpos != argument_cpos AS is_prepositional,
           count(*) FILTER (status = 1) AS decided,
           count(*) FILTER (status = 1 AND credit < 1) AS contested,
           count(DISTINCT group_id) FILTER (status = 2) AS ties
    FROM _instance_tuples
    WHERE status > 0 AND is_other IS NOT TRUE
    GROUP BY ALL
)
SELECT if(is_prepositional, 'prepositional', relation_name.value) AS relation,
       sum(decided + ties)::BIGINT AS attachments,
       sum(contested)::BIGINT AS contested,
       sum(ties)::BIGINT AS ties
FROM counts JOIN _values('tuple') relation_name ON relation_name.id = counts.relation
GROUP BY 1
ORDER BY attachments DESC, 1
