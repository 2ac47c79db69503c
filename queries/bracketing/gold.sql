-- The three-noun compounds in `bracketings` whose branching the imported dependencies show, with their commonest one.
-- The second noun modifies the third either way. The first modifies the second (left) or the third (right).
WITH triples AS (
    SELECT lower(concat_ws(' ', word, lead(word, 1) OVER sentence, lead(word, 2) OVER sentence)) AS compound,
           head - cpos AS first_reach,  -- how far ahead the first word's head is
           lead(head - cpos, 1) OVER sentence AS second_reach
    FROM tokens
    WINDOW sentence AS (PARTITION BY sent_id ORDER BY cpos)
)
SELECT branching AS answer,
       confidence <= 0.5 AS tie,
       CASE WHEN avg(first_reach) <= 1.5 THEN 'left' ELSE 'right' END AS gold  -- left in at least half of the cases
FROM triples JOIN _bracketings USING (compound)
WHERE first_reach IN (1, 2) AND second_reach = 1 AND len(string_split(compound, ' ')) = 3
GROUP BY compound, branching, confidence
