-- The words that are drawn to the place after "with", by one of the measure macros.
SELECT context, c.frequency, round(log_dice(c.frequency, node.frequency, other.frequency, 0), 2) AS log_dice
FROM context_counts c JOIN vocabulary node USING (word) JOIN vocabulary other ON other.word = c.context
WHERE c.word = 'with' AND distance = 1
ORDER BY log_dice DESC
LIMIT 50
