-- For each word in lower case and each kind of word that it is tagged as: the lemma of its commonest spelling and tag.
-- `kinds` has the kind of each tag, by the tag's id. The caller fills in the tags' attribute.
WITH counted AS (
    SELECT word, {tag} AS tag, lemma, count(*) AS n FROM _annotated GROUP BY ALL
)
SELECT lower(words.value), kind, arg_max(lemmas.value, (n, lemmas.value))
FROM counted
JOIN kinds USING (tag)
JOIN _values('word') words ON words.id = counted.word
JOIN _values('lemma') lemmas ON lemmas.id = counted.lemma
GROUP BY ALL
