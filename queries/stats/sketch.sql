-- The partners in `links` by relation, the fullest relation first. A row of `links` is those of one relation to one
-- spelling of a headword, whose frequency is f2. The commonest spelling is shown.
-- A partner needs $least credit in all, a line to show in the concordance, and a letter in its name.
WITH spelt AS (
    SELECT *, sum(uses) OVER (PARTITION BY spelling) AS uses_of_spelling FROM links
),
pairs AS (
    SELECT
        relation,
        arg_max(spelling, (uses_of_spelling, spelling)) AS partner,
        sum(credit) AS f,
        sum(lines)::BIGINT AS lines,
        any_value(f2) AS f2
    FROM spelt
    GROUP BY relation, headword
),
with_relation_totals AS (
    SELECT *, sum(f) OVER (PARTITION BY relation) AS f1 FROM pairs
)
SELECT
    relation,
    partner,
    round(f, 1) AS frequency,
    lines,
    round(log_dice(f, f1, f2, 0), 3) AS log_dice,  -- logDice makes no use of the corpus's size
    round(f1, 1) AS relation_frequency
FROM with_relation_totals
WHERE f >= $least AND lines > 0 AND regexp_matches(partner, '\pL')
ORDER BY relation_frequency DESC, relation, log_dice DESC, partner
