-- The relations of `tokens_of_word`, named from its side: from `given` where the document is parsed, else as credited.
WITH credited AS (SELECT head_cpos, r.value AS relation, argument_cpos, cpos, credit FROM _instance_tuples JOIN _values('tuple') r ON r.id = relation WHERE credit > 0.02),
every AS NOT MATERIALIZED (
    SELECT *, false AS is_parsed FROM credited
    UNION ALL
    SELECT head_cpos, relation, argument_cpos, cpos, 1, true FROM given
)
SELECT CASE WHEN cpos != argument_cpos THEN '~ ' || relation || ' X' ELSE relation END AS relation, own, argument_cpos AS other, credit
FROM every JOIN tokens_of_word t ON own = head_cpos AND t.is_parsed = every.is_parsed
UNION ALL
SELECT CASE WHEN cpos != argument_cpos THEN 'X ' || relation || ' ~' WHEN relation = 'and/or' THEN relation ELSE relation || ' of' END, own, head_cpos, credit
FROM every JOIN tokens_of_word t ON own = argument_cpos AND t.is_parsed = every.is_parsed
