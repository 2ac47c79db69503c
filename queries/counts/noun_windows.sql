-- How often one noun stands before another in a sentence, at one of `distances`.
WITH nouns AS (
    SELECT cpos, sent_id, item FROM ({nouns}) marked WHERE noun
),
-- Each noun, with each position at which a head of it could stand.
reaches AS (
    SELECT item, sent_id, cpos + distance AS cpos FROM nouns CROSS JOIN distances
)
SELECT reaches.item AS modifier, nouns.item AS head, count(*) AS frequency
FROM reaches JOIN nouns ON nouns.cpos = reaches.cpos AND nouns.sent_id = reaches.sent_id
GROUP BY reaches.item, nouns.item
