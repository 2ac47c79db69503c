-- The three-noun compounds in `bracketings` whose branching the imported dependencies show, with their commonest one.
-- The second noun modifies the third either way. The first modifies the second (left) or the third (right).
WITH triples AS (
    SELECT lower(concat_ws(' ', value, lead(value, 1) OVER sentence, lead(value, 2) OVER sentence)) AS compound,
           head AS first_reach,  -- how far ahead the first word's head is
           lead(head, 1) OVER sentence AS second_reach
    FROM _tokens JOIN _values('word') ON id = word
    WINDOW sentence AS (PARTITION BY sent_id ORDER BY cpos)
)
SELECT branching AS answer,
       confidence <= 0.5 AS tie,
       CASE WHEN avg(first_reach) <= 1.5 THEN 'left' ELSE 'right' END AS gold  -- left in at least half of the cases
FROM triples JOIN _bracketings USING (compound)
WHERE first_reach IN (1, 2) AND second_reach = 1 AND len(string_split(compound, ' ')) = 3
GROUP BY compound, branching, confidence
