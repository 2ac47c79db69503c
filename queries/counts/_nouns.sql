-- The tokens of a range, each with what it is. The counts of nouns begin with this.
-- `word_kinds` and `tag_kinds` say which words and tags may be nouns, and which are the small words between them.
SELECT t.cpos, t.sent_id, t.word, coalesce(t.{item}, 0) AS item,
       coalesce(w.noun, false) AND coalesce(k.noun, $untagged) AS noun,
       coalesce(w.sign, k.sign, '') AS sign
FROM (
    SELECT t.cpos, t.sent_id, t.word, coalesce(t.lemma, g.lemma) AS lemma, coalesce(t.{tag}, g.{tag}) AS tag
    FROM (SELECT * FROM _tokens WHERE cpos >= $start AND cpos < $stop) t
    LEFT JOIN (SELECT * FROM _token_tags WHERE cpos >= $start AND cpos < $stop) g ON g.cpos = t.cpos
) t
LEFT JOIN word_kinds w ON w.word = t.word
LEFT JOIN tag_kinds k ON k.tag = t.tag
