-- What else the text shows of how nouns go together. Each row is a pattern and the items in it, in the order that they
-- would have in a compound. A pattern of fewer than three has 0 for the rest.
WITH marked AS ({nouns}),
-- Each token with the next three, whose columns end in how far ahead they are. Determiners are passed over, so that
-- "formation of the filament" is "formation of filament"; a token touches if none was passed over on the way to it.
ahead AS (
    SELECT item AS item_0,
           noun AS is_noun_0,
           sign AS sign_0,
           reach AS reach_0,
           lag(noun, 1, false) OVER sentence AND lag(cpos) OVER sentence = cpos - 1 AS is_after_noun,
           coalesce(lag(sign) OVER sentence = '' AND lag(cpos) OVER sentence = cpos - 1, false) AS is_after_word,
           lead(item, 1) OVER sentence AS item_1,
           lead(noun, 1, false) OVER sentence AS is_noun_1,
           lead(sign, 1) OVER sentence AS sign_1,
           lead(cpos) OVER sentence = cpos + 1 AS touches_1,
           lead(item, 2) OVER sentence AS item_2,
           lead(noun, 2, false) OVER sentence AS is_noun_2,
           lead(sign, 2) OVER sentence AS sign_2,
           lead(cpos, 2) OVER sentence = cpos + 2 AS touches_2,
           lead(item, 3) OVER sentence AS item_3,
           lead(noun, 3, false) OVER sentence AS is_noun_3
    FROM marked
    WHERE sign != 'determiner'
    WINDOW sentence AS (PARTITION BY sent_id ORDER BY cpos)
),
patterns AS (
    -- A word and a noun that end a noun phrase: "amino acid sequence" has an 'ending', and "the amino acid" is 'alone'.
    SELECT CASE WHEN is_after_noun THEN 'ending' ELSE 'alone' END AS pattern,
           item_0 AS noun1, item_1 AS noun2, 0 AS noun3
    FROM ahead WHERE sign_0 = '' AND touches_1 AND is_noun_1 AND NOT (is_noun_2 AND touches_2)
    UNION ALL
    -- "amino - acid"
    SELECT 'hyphen', item_0, item_2, 0
    FROM ahead WHERE sign_1 = 'hyphen' AND is_noun_2
    UNION ALL
    -- "the formation", with nothing to modify it
    SELECT 'bare', item_0, 0, 0
    FROM ahead WHERE is_noun_0 AND NOT is_after_word AND NOT (is_noun_1 AND touches_1)
    UNION ALL
    -- "5 mg"
    SELECT 'counted', item_1, 0, 0
    FROM ahead WHERE sign_0 = 'number' AND is_noun_1 AND touches_1
    UNION ALL
    -- Three nouns in a row, as the parser has them.
    SELECT CASE reach_0 WHEN 1 THEN 'left tree' ELSE 'right tree' END, item_0, item_1, item_2
    FROM ahead WHERE is_noun_0 AND is_noun_1 AND is_noun_2 AND touches_2 AND reach_0 > 0
    UNION ALL
    -- "formation of actin filaments", for [[actin filament] formation]
    SELECT 'left', item_2, item_3, item_0
    FROM ahead WHERE is_noun_0 AND sign_1 IN ('of', 'preposition') AND is_noun_3
    UNION ALL
    -- "brain weight in mice", for [mouse [brain weight]]
    SELECT 'right', item_3, item_0, item_1
    FROM ahead WHERE is_noun_1 AND sign_0 = '' AND sign_2 IN ('of', 'preposition') AND is_noun_3
)
SELECT pattern, noun1, noun2, noun3, count(*) AS frequency FROM patterns GROUP BY pattern, noun1, noun2, noun3
