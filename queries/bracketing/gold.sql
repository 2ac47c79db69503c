-- The three-noun compounds in `bracketings` whose branching the imported dependencies show, with their commonest one.
WITH threes AS (
    SELECT lower(concat_ws(' ', word, lead(word, 1) OVER w, lead(word, 2) OVER w)) AS compound,
           head - cpos AS first_head, lead(head - cpos, 1) OVER w AS second_head
    FROM tokens WINDOW w AS (PARTITION BY sent_id ORDER BY cpos)
)
SELECT branching AS answer, confidence <= 0.5 AS tie, CASE WHEN avg(first_head) <= 1.5 THEN 'left' ELSE 'right' END AS gold
FROM threes JOIN _bracketings USING (compound)
WHERE first_head IN (1, 2) AND second_head = 1 AND len(string_split(compound, ' ')) = 3
GROUP BY compound, branching, confidence
