-- The partners in `links` by relation, the fullest relation first. Each row of `links` has its partner's headword,
-- that headword's frequency f2, and its spelling there, of which the commonest is shown.
-- A partner needs $least credit in all, a link with $line_credit to show in the concordance, and a letter in its name.
WITH spelt AS (
    SELECT *, count(*) OVER (PARTITION BY spelling) AS uses_of_spelling FROM links
),
pairs AS (
    SELECT
        relation,
        arg_max(spelling, (uses_of_spelling, spelling)) AS partner,
        sum(credit) AS f,
        count(*) FILTER (credit >= $line_credit) AS lines,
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
