-- The sketches `a` and `b` side by side, the fullest relation first.
-- In each relation, the $limit strongest of either word's partners that have $least credit, from those of the first to
-- those of the second.
WITH both_words AS (
    SELECT
        coalesce(a.relation, b.relation) AS relation,
        coalesce(a.partner, b.partner) AS partner,
        coalesce(a.frequency, 0) AS frequency,
        coalesce(b.frequency, 0) AS other_frequency,
        a.log_dice,
        b.log_dice AS other_log_dice,
        coalesce(a.log_dice, 0) - coalesce(b.log_dice, 0) AS difference,
        coalesce(a.lines, 0) AS lines,
        coalesce(b.lines, 0) AS other_lines,
        greatest(a.relation_frequency, b.relation_frequency) AS relation_frequency
    FROM a FULL JOIN b ON a.relation = b.relation AND lower(a.partner) = lower(b.partner)
)
SELECT * EXCLUDE (relation_frequency)
FROM both_words
WINDOW
    strongest_of_a AS (PARTITION BY relation ORDER BY frequency < $least, log_dice DESC NULLS LAST, partner),
    strongest_of_b AS (PARTITION BY relation ORDER BY other_frequency < $least, other_log_dice DESC NULLS LAST, partner)
QUALIFY (row_number() OVER strongest_of_a <= $limit AND log_dice NOT NULL AND frequency >= $least)
    OR (row_number() OVER strongest_of_b <= $limit AND other_log_dice NOT NULL AND other_frequency >= $least)
ORDER BY max(relation_frequency) OVER (PARTITION BY relation) DESC, relation, difference DESC, partner
