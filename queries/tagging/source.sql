-- The tokens of the sentences that have tags, up to about $most_tokens of them. The caller fills in the table's name.
-- Each region of `fused` becomes one token with its written form, and with the annotation of its part nearest the root.
WITH tagged_sentences AS (
    SELECT sent_id, count(*) AS size FROM {tokens} GROUP BY sent_id HAVING count(pos) > 0
),
-- The hash spreads the sample over the corpus, and makes it the same each time.
sampled AS (
    SELECT sent_id
    FROM tagged_sentences
    QUALIFY sum(size) OVER (ORDER BY hash(sent_id), sent_id) - size < $most_tokens
),
fused_parts AS (
    SELECT unnest(range(start, stop)) AS cpos, start, stop, form FROM fused
),
written AS (
    SELECT t.*, form
    FROM {tokens} t SEMI JOIN sampled USING (sent_id) LEFT JOIN fused_parts USING (cpos)
    QUALIFY row_number() OVER (
        PARTITION BY coalesce(start, cpos)
        ORDER BY coalesce(head != 0 AND cpos + head >= start AND cpos + head < stop, false), cpos
    ) = 1
)
SELECT t.sent_id, coalesce(form, word.value) AS word, pos.value AS pos, lemma.value AS lemma, upos.value AS upos
FROM written t
LEFT JOIN _values('word') word ON word.id = t.word
LEFT JOIN _values('pos') pos ON pos.id = t.pos
LEFT JOIN _values('lemma') lemma ON lemma.id = t.lemma
LEFT JOIN _values('upos') upos ON upos.id = t.upos
ORDER BY t.cpos
