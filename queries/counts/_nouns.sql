-- The tokens of a range, each with what it is. The counts of nouns begin with this.
-- `item` is the id that is counted for a token: its lemma's or its word's. `noun` is whether both its word and its tag
-- allow that, by `word_kinds` and `tag_kinds`; with $untagged, a token needs no tag. Those tables also give `sign`:
-- 'hyphen', 'of', 'preposition', 'determiner', 'other', or '' for a noun, an adjective, a verb or a token with no tag.
SELECT token.cpos, token.sent_id, token.word, coalesce(token.{item}, 0) AS item,
       coalesce(word_kinds.noun, false) AND coalesce(tag_kinds.noun, $untagged) AS noun,
       coalesce(word_kinds.sign, tag_kinds.sign, '') AS sign
FROM (
    SELECT imported.cpos, imported.sent_id, imported.word,
           coalesce(imported.lemma, tagged.lemma) AS lemma,
           coalesce(imported.{tag}, tagged.{tag}) AS tag
    FROM (SELECT * FROM _tokens WHERE cpos >= $start AND cpos < $stop) imported
    LEFT JOIN (SELECT * FROM _token_tags WHERE cpos >= $start AND cpos < $stop) tagged ON tagged.cpos = imported.cpos
) token
LEFT JOIN word_kinds ON word_kinds.word = token.word
LEFT JOIN tag_kinds ON tag_kinds.tag = token.tag
