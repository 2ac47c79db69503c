-- Yields nothing. It brings the words and the sizes of the classes up to date with the tokens from {start} on.
-- A new word has its form's class, which `own` has by id, or else the commonest of its tokens. It is not typical.
DELETE FROM _word_classes WHERE word NOT IN (SELECT word FROM _vocabulary);

INSERT INTO _word_classes
WITH new_words AS (SELECT id, value FROM _values('word') ANTI JOIN _word_classes ON word = value),
uses AS (
    SELECT word AS id, class_id, count(*) AS tokens
    FROM (FROM _tokens WHERE cpos >= {start} AND word IN (SELECT id FROM new_words))
    JOIN (FROM _token_classes WHERE cpos >= {start}) USING (cpos)
    GROUP BY ALL
)
SELECT value, if(own_class >= 0, own_class, class_id), 0
FROM (SELECT id, arg_max(class_id, tokens + 1 / (class_id + 2)) AS class_id FROM uses GROUP BY id)  -- a tie to the first
JOIN own USING (id) JOIN new_words USING (id);

CREATE TEMP TABLE recounted AS
SELECT class_id, name, coalesce(w.size, 0) AS words, coalesce(t.size, 0) AS frequency, pos
FROM _classes
LEFT JOIN (SELECT class_id, count(*) AS size FROM _word_classes GROUP BY ALL) w USING (class_id)
LEFT JOIN (SELECT class_id, count(*) AS size FROM _token_classes GROUP BY ALL) t USING (class_id)
ORDER BY class_id;
DELETE FROM _classes;
INSERT INTO _classes BY NAME FROM recounted;
DROP TABLE recounted;
