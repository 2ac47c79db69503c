-- Every keyness measure for the words that are frequent enough in `focus` or in `reference`.
WITH both_sides AS (
    SELECT item, coalesce(focus.f, 0) AS f, coalesce(reference.f, 0) AS g, $f1::BIGINT AS f1, $rest::BIGINT AS rest
    FROM focus FULL JOIN reference USING (item)
)
SELECT
    item,
    f AS frequency,
    g AS reference_frequency,
    1e6 * f / f1 AS per_million,
    1e6 * g / rest AS reference_per_million,
    log_likelihood(f, f1, f + g, f1 + rest) AS log_likelihood,
    log_ratio(f, f1, f + g, f1 + rest) AS log_ratio,
    simple_maths(f, f1, f + g, f1 + rest, k := $k::DOUBLE) AS simple_maths
FROM both_sides
WHERE greatest(f, g) >= $least
