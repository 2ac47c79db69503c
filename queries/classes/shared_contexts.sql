-- The contexts that two words share, those first that are most telling for both.
WITH own AS (
    SELECT lower(word) = lower($a) AS is_first, distance, lower(context) AS context, sum(frequency) AS f
    FROM context_counts
    WHERE lower(word) IN (lower($a), lower($b))
    GROUP BY ALL
),
totals AS (SELECT lower(word) AS context, sum(frequency) AS f2 FROM vocabulary GROUP BY ALL),
scored AS (
    SELECT *, log_dice(f, sum(f) OVER (PARTITION BY is_first, distance), f2, 0) AS score FROM own JOIN totals USING (context)
)
SELECT context, distance, a.f::BIGINT AS frequency, b.f::BIGINT AS other_frequency, least(a.score, b.score) AS log_dice
FROM scored a JOIN scored b USING (distance, context)
WHERE a.is_first AND NOT b.is_first AND regexp_matches(context, '\pL')
ORDER BY log_dice DESC, context, distance
