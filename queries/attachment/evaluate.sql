-- The choices among several heads, against the imported ones in `gold`, beside always taking the nearest head.
-- A group counts only where the right head is among its candidates.
WITH candidates AS (
    SELECT i.group_id, i.status, abs(i.head_cpos - i.cpos) AS reach, g.cpos NOT NULL AS is_right,
           CASE WHEN i.cpos != i.argument_cpos THEN 'prepositional' ELSE r.value END AS kind
    FROM _instance_tuples i JOIN _values('tuple') r ON r.id = i.relation
    LEFT JOIN (SELECT DISTINCT ON (head_cpos, argument_cpos) * FROM gold) g USING (head_cpos, argument_cpos)
),
choices AS (
    SELECT arg_max(kind, is_right::INT) AS kind, bool_or(status = 2) AS tie, bool_or(status = 1 AND is_right) AS correct,
           arg_min(is_right, reach) AS nearest
    FROM candidates GROUP BY group_id HAVING count(*) > 1 AND bool_or(is_right)
)
SELECT coalesce(kind, 'all') AS decisions, count(*) AS count, 100 * avg(correct::INT) AS correct,
       100 * avg((NOT correct AND NOT tie)::INT) AS incorrect, 100 * avg(tie::INT) AS indefinite, 100 * avg(nearest::INT) AS baseline
FROM choices GROUP BY ROLLUP (kind) HAVING count(*) > 0 ORDER BY count DESC, decisions
