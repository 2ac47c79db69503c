-- The sketches `a` and `b` side by side, the fullest relation first.
-- In each relation, the $limit strongest partners of either word, from those of the first to those of the second.
SELECT
    relation,
    partner,
    coalesce(a.frequency, 0) AS frequency,
    coalesce(b.frequency, 0) AS other_frequency,
    a.log_dice,
    b.log_dice AS other_log_dice,
    coalesce(a.log_dice, 0) - coalesce(b.log_dice, 0) AS difference
FROM a FULL JOIN b USING (relation, partner)
WINDOW
    strongest_of_a AS (PARTITION BY relation ORDER BY a.log_dice DESC NULLS LAST, partner),
    strongest_of_b AS (PARTITION BY relation ORDER BY b.log_dice DESC NULLS LAST, partner)
QUALIFY (row_number() OVER strongest_of_a <= $limit AND a.log_dice NOT NULL)
    OR (row_number() OVER strongest_of_b <= $limit AND b.log_dice NOT NULL)
ORDER BY
    max(greatest(a.relation_frequency, b.relation_frequency)) OVER (PARTITION BY relation) DESC,
    relation,
    difference DESC,
    partner
