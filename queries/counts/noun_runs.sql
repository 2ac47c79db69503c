-- Each run of two or more nouns between non-nouns, as its words and as the items that are counted.
WITH marked AS ({nouns}),
-- A noun's position less its number among the sentence's nouns stays the same along a run.
numbered AS (
    SELECT cpos, sent_id, word, item, cpos - row_number() OVER (PARTITION BY sent_id ORDER BY cpos) AS run
    FROM marked
    WHERE noun
),
runs AS (
    SELECT list(word ORDER BY cpos) AS words, list(item ORDER BY cpos) AS items
    FROM numbered
    GROUP BY sent_id, run
    HAVING count(*) > 1
)
SELECT words, items, count(*) AS frequency FROM runs GROUP BY words, items
