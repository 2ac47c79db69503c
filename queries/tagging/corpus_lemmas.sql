-- For each word in lower case and each kind of word that it is tagged as: the lemma of its commonest spelling and tag.
-- `kinds` has the kind of each tag, by the tag's id.
WITH counted AS (
    SELECT word, pos, lemma, count(*) AS n FROM _annotated GROUP BY ALL
)
SELECT lower(words.value), kind, arg_max(lemmas.value, (n, lemmas.value))
FROM counted
JOIN kinds USING (pos)
JOIN _values('word') words ON words.id = counted.word
JOIN _values('lemma') lemmas ON lemmas.id = counted.lemma
GROUP BY ALL
