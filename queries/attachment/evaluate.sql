-- The choices among several heads, against the imported ones in `gold`, beside always taking the nearest head.
-- A group counts only where the right head is among its candidates. A status is 1 if chosen, and 2 if tied.
WITH gold_links AS (
    SELECT DISTINCT ON (head_cpos, argument_cpos) * FROM gold
),
candidates AS (
    SELECT instance.group_id,
           instance.status,
           abs(instance.head_cpos - instance.cpos) AS reach,
           gold_links.cpos NOT NULL AND instance.is_other IS NOT TRUE AS is_right,
           CASE WHEN instance.cpos != instance.argument_cpos THEN 'prepositional' ELSE relation_name.value END AS kind
    FROM _instance_tuples instance
    JOIN _values('tuple') relation_name ON relation_name.id = instance.relation
    LEFT JOIN gold_links USING (head_cpos, argument_cpos)
),
choices AS (
    SELECT arg_max(kind, is_right::INT) AS kind,
           bool_or(status = 2) AS tie,
           bool_or(status = 1 AND is_right) AS correct,
           arg_min(is_right, reach) AS nearest_is_right
    FROM candidates
    GROUP BY group_id
    HAVING count(*) > 1 AND bool_or(is_right)
)
SELECT coalesce(kind, 'all') AS decisions,
       count(*) AS count,
       100 * avg(correct::INT) AS correct,
       100 * avg((NOT correct AND NOT tie)::INT) AS incorrect,
       100 * avg(tie::INT) AS indefinite,
       100 * avg(nearest_is_right::INT) AS baseline
FROM choices
GROUP BY ROLLUP (kind)
HAVING count(*) > 0
ORDER BY count DESC, decisions
