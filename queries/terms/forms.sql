-- The forms in `term_spans` whose families are common, each with its first span and its count. The last column is the
-- least frequency of a family, which is $least unless that would give more than $most forms.
WITH families AS MATERIALIZED (
    SELECT family, sum(count) AS frequency FROM term_spans GROUP BY family HAVING frequency >= $least
),
forms AS MATERIALIZED (
    SELECT min(start) AS start, any_value(length) AS length, sum(count)::BIGINT AS count, max(frequency) AS frequency
    FROM term_spans JOIN families USING (family)
    GROUP BY form
),
floor AS (
    SELECT coalesce(max(frequency) + 1, $least) AS least
    FROM (SELECT frequency, sum(count(*)) OVER (ORDER BY frequency DESC) AS so_far FROM forms GROUP BY frequency)
    WHERE so_far > $most
)
SELECT start, start + length, count, least::BIGINT FROM forms, floor WHERE frequency >= least ORDER BY start, length
