-- Each word class with its ten commonest words.
SELECT class_id, name, array_to_string(max_by(word, v.frequency, 10), ' ') AS commonest
FROM classes JOIN word_classes USING (class_id) JOIN vocabulary v USING (word)
GROUP BY class_id, name
ORDER BY class_id
