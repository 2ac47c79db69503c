-- The parser's trees against those that the files brought, beside always taking the next token as the head.
-- Relations are compared without their subtypes, so the second row is the labelled attachment score, LAS.
WITH compared AS (
    SELECT parsed.head = own.head AS has_head,
           split_part(parsed_label.value, ':', 1) = split_part(own_label.value, ':', 1) AS has_relation,
           own.head = 1 AS is_next
    FROM _tokens own
    JOIN _token_heads parsed USING (cpos)
    JOIN _values('deprel') own_label ON own_label.id = own.deprel
    JOIN _values('deprel') parsed_label ON parsed_label.id = parsed.deprel
    WHERE own.head NOT NULL
),
outcomes AS (
    SELECT 'heads' AS decisions, has_head AS is_right, is_next FROM compared
    UNION ALL
    SELECT 'heads and relations', has_head AND has_relation, NULL FROM compared
)
SELECT decisions,
       count(*) AS count,
       100 * avg(is_right::INT) AS correct,
       100 * avg((NOT is_right)::INT) AS incorrect,
       0::DOUBLE AS indefinite,
       100 * avg(is_next::INT) AS baseline
FROM outcomes
GROUP BY decisions
ORDER BY decisions
