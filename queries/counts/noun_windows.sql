-- How often one noun stands before another in a sentence, at one of `distances`.
WITH nouns AS (SELECT cpos, sent_id, item FROM ({nouns}) marked WHERE noun),
places AS (SELECT item, sent_id, cpos + distance AS cpos FROM nouns CROSS JOIN distances)
SELECT a.item AS a, b.item AS b, count(*) AS frequency
FROM places a JOIN nouns b ON b.cpos = a.cpos AND b.sent_id = a.sent_id
GROUP BY a.item, b.item
