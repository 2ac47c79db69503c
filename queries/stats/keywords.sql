-- Every keyness measure for the words that `focus` or `reference` has at least $least times, and that are in at least
-- $least_documents documents of the side where they are commoner.
-- For the measures, the sample is the focus, and the whole is both sides together.
WITH both_sides AS (
    SELECT
        item,
        coalesce(focus.f, 0) AS f,
        coalesce(reference.f, 0) AS reference_f,
        focus.documents,
        reference.documents AS reference_documents,
        $focus_size::BIGINT AS f1,
        $reference_size::BIGINT AS reference_size
    FROM focus FULL JOIN reference USING (item)
),
with_whole AS (
    SELECT *, f + reference_f AS f2, f1 + reference_size AS n FROM both_sides
)
SELECT
    item,
    f AS frequency,
    reference_f AS reference_frequency,
    1e6 * f / f1 AS per_million,
    1e6 * reference_f / reference_size AS reference_per_million,
    log_likelihood(f, f1, f2, n) AS log_likelihood,
    log_ratio(f, f1, f2, n) AS log_ratio,
    simple_maths(f, f1, f2, n, k := $smoothing::DOUBLE) AS simple_maths
FROM with_whole
WHERE greatest(f, reference_f) >= $least
AND CASE WHEN f / f1 >= reference_f / reference_size THEN documents ELSE reference_documents END >= $least_documents
