-- The tokens of a range, each with what it is. The counts of nouns begin with this.
-- `item` is the id that is counted for a token: its lemma's or its word's. `noun` is whether both its word and its tag
-- allow that, by `word_kinds` and `tag_kinds`; with $untagged, a token needs no tag. Those tables also give `sign`:
-- 'hyphen', 'of', 'number', 'preposition', 'determiner', 'other', or '' for a noun, an adjective, a verb or a token with
-- no tag. Where the parser has run, `reach` is the distance to the token's head, and `is_in_name` whether it is `flat`.
SELECT token.cpos, token.sent_id, token.word, coalesce(token.{item}, 0) AS item,
       coalesce(word_kinds.noun, false) AND coalesce(tag_kinds.noun, $untagged) AS noun,
       coalesce(word_kinds.sign, tag_kinds.sign, '') AS sign,
       parsed.head AS reach,
       coalesce(parsed.deprel IN (SELECT id FROM _values('deprel') WHERE value LIKE 'flat%'), false) AS is_in_name
FROM (
    SELECT imported.cpos, imported.sent_id, imported.word,
           coalesce(corrected.lemma, imported.lemma, tagged.lemma) AS lemma,
           coalesce(corrected.{tag}, imported.{tag}, tagged.{tag}) AS tag
    FROM (SELECT * FROM _tokens WHERE cpos >= $start AND cpos < $stop) imported
    LEFT JOIN (SELECT * FROM _token_tags WHERE cpos >= $start AND cpos < $stop) tagged ON tagged.cpos = imported.cpos
    LEFT JOIN _corrected corrected ON corrected.cpos = imported.cpos
) token
LEFT JOIN (SELECT * FROM _token_heads WHERE cpos >= $start AND cpos < $stop) parsed ON parsed.cpos = token.cpos
LEFT JOIN word_kinds ON word_kinds.word = token.word
LEFT JOIN tag_kinds ON tag_kinds.tag = token.tag
