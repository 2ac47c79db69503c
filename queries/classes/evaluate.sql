-- The classes of tokens, and of disambiguated occurrences, against the files' own tags. All figures are percentages.
WITH cells AS (
    SELECT 'token_classes' AS result, class_id, t.pos, count(*) AS n
    FROM _token_classes JOIN _tokens t USING (cpos)
    WHERE t.pos NOT NULL
    GROUP BY ALL
    UNION ALL
    SELECT 'occurrence_classes', class_id, t.pos, count(*)
    FROM _occurrence_classes JOIN _tokens t USING (cpos)
    WHERE t.pos NOT NULL
    GROUP BY ALL
),
-- The share of the tokens that have the cell's class and tag, that have its class, and that have its tag.
shares AS (
    SELECT
        result,
        n,
        n / sum(n) OVER (PARTITION BY result) AS p,
        sum(n) OVER (PARTITION BY result, class_id) / sum(n) OVER (PARTITION BY result) AS p_class,
        sum(n) OVER (PARTITION BY result, pos) / sum(n) OVER (PARTITION BY result) AS p_tag,
        row_number() OVER (PARTITION BY result, class_id ORDER BY n DESC) = 1 AS is_majority
    FROM cells
)
SELECT
    result,
    sum(n)::BIGINT AS count,
    -- The tokens whose tag is the commonest of their class.
    100 * sum(p) FILTER (is_majority) AS many_to_one,
    -- Twice the mutual information of class and tag, over the sum of their entropies.
    200 * sum(p * ln(p / p_class / p_tag)) / nullif(-sum(p * ln(p_class * p_tag)), 0) AS v_measure,
    -- The tokens that have the commonest tag of all.
    100 * max(p_tag) AS baseline
FROM shares
GROUP BY result
ORDER BY result DESC
