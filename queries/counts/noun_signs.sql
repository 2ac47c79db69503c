-- What else the text shows of how nouns go together. Each row is a pattern and the two or three items in it.
WITH marked AS ({nouns}),
-- Determiners are passed over, so that "formation of the filament" is "formation of filament".
ahead AS (
    SELECT item AS i0, noun AS n0, lag(noun, 1, false) OVER w AND lag(cpos) OVER w = cpos - 1 AS after_noun,
           lead(cpos) OVER w = cpos + 1 AS touches,
           lead(item, 1) OVER w AS i1, lead(noun, 1, false) OVER w AS n1, lead(sign, 1) OVER w AS s1,
           lead(item, 2) OVER w AS i2, lead(noun, 2, false) OVER w AS n2, lead(sign, 2) OVER w AS s2,
           lead(cpos, 2) OVER w = cpos + 2 AS touches_two, lead(item, 3) OVER w AS i3, lead(noun, 3, false) OVER w AS n3, sign AS s0
    FROM marked WHERE sign != 'determiner'
    WINDOW w AS (PARTITION BY sent_id ORDER BY cpos)
),
patterns AS (
    SELECT CASE WHEN after_noun THEN 'ending' ELSE 'alone' END AS pattern, i0 AS a, i1 AS b, 0 AS c
    FROM ahead WHERE s0 = '' AND touches AND n1 AND NOT (n2 AND touches_two)
    UNION ALL SELECT 'hyphen', i0, i2, 0 FROM ahead WHERE s1 = 'hyphen' AND n2
    UNION ALL SELECT 'of', i0, 0, 0 FROM ahead WHERE n0 AND s1 = 'of'
    UNION ALL SELECT 'left', i2, i3, i0 FROM ahead WHERE n0 AND s1 IN ('of', 'preposition') AND n3
    UNION ALL SELECT 'right', i3, i0, i1 FROM ahead WHERE n1 AND s0 = '' AND s2 IN ('of', 'preposition') AND n3
)
SELECT pattern, a, b, c, count(*) AS frequency FROM patterns GROUP BY pattern, a, b, c
