-- For each cluster of occurrences, its $most commonest words, and those just before and just after them.
-- `members` has a row for each occurrence: class_id, before, words and after, with '' beyond the sentence.
WITH by_place AS (
    UNPIVOT members ON before, words, after INTO NAME place VALUE word
),
commonest AS (
    SELECT class_id, place, word, count(*) AS frequency
    FROM by_place
    WHERE word != ''
    GROUP BY class_id, place, word
    QUALIFY row_number() OVER (PARTITION BY class_id, place ORDER BY frequency DESC, word) <= $most
)
SELECT
    class_id,
    string_agg(word, ' ' ORDER BY frequency DESC, word) FILTER (place = 'before') AS "before",
    string_agg(word, ' ' ORDER BY frequency DESC, word) FILTER (place = 'words') AS "words",
    string_agg(word, ' ' ORDER BY frequency DESC, word) FILTER (place = 'after') AS "after"
FROM commonest
GROUP BY class_id
ORDER BY class_id
