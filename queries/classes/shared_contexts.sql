-- The contexts that $word and $other share, in any case, those first that are most telling for both.
WITH contexts_of_either AS (
    SELECT lower(word) = lower($word) AS is_first, distance, lower(context) AS context, sum(frequency) AS together
    FROM context_counts
    WHERE lower(word) IN (lower($word), lower($other))
    GROUP BY ALL
),
context_totals AS (
    SELECT lower(word) AS context, sum(frequency) AS context_total
    FROM vocabulary
    GROUP BY ALL
),
scored AS (
    SELECT *, log_dice(together, sum(together) OVER (PARTITION BY is_first, distance), context_total, 0) AS score
    FROM contexts_of_either JOIN context_totals USING (context)
)
SELECT
    context,
    distance,
    of_word.together::BIGINT AS frequency,
    of_other.together::BIGINT AS other_frequency,
    least(of_word.score, of_other.score) AS log_dice
FROM scored of_word JOIN scored of_other USING (distance, context)
WHERE of_word.is_first AND NOT of_other.is_first AND regexp_matches(context, '\pL')
ORDER BY log_dice DESC, context, distance
