-- The relations in the dependencies that the files brought. `labels` maps theirs to the grammar's.
-- A preposition is the relation, whether it hangs under its noun (case) or its noun hangs under it (pobj).
WITH links AS (
    SELECT cpos, cpos + head AS head, deprel.value AS label, word
    FROM _tokens JOIN _values('deprel') deprel ON deprel.id = deprel
    WHERE head != 0
),
prepositional AS (
    -- Of several prepositions under one noun, as in "out of", the last is taken.
    SELECT noun.head AS head_cpos, noun.cpos AS argument_cpos,
           max(marker.cpos) AS cpos, arg_max(marker.word, marker.cpos) AS word
    FROM links noun JOIN links marker ON marker.head = noun.cpos AND marker.label = 'case'
    WHERE regexp_full_match(noun.label, '(nmod|obl)(:.*)?') AND noun.label != 'nmod:poss'
    GROUP BY ALL
    UNION ALL
    SELECT marker.head, noun.cpos, marker.cpos, marker.word
    FROM links noun JOIN links marker ON noun.head = marker.cpos AND noun.label = 'pobj'
)
SELECT head_cpos, lower(preposition.value) AS relation, argument_cpos, cpos
FROM prepositional JOIN _values('word') preposition ON preposition.id = word
UNION ALL
SELECT head, relation, cpos, cpos
FROM links JOIN labels USING (label)
