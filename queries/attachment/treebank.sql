-- The tokens of the sentences that brought a whole tree, up to about $most_tokens of them.
-- Each is written as one word with the tokens that have the same `word_start`: a fused word, or one with hyphens.
WITH parsed_sentences AS (
    SELECT sent_id, count(*) AS size
    FROM _tokens
    GROUP BY sent_id
    HAVING count(head) = size AND count(deprel) = size AND size <= $longest
),
-- The hash spreads the sample over the corpus, and makes it the same each time.
sampled AS (
    SELECT sent_id
    FROM parsed_sentences
    QUALIFY sum(size) OVER (ORDER BY hash(sent_id), sent_id) - size < $most_tokens
),
fused_parts AS (
    SELECT unnest(range(start, stop)) AS cpos, start, form FROM fused
),
marked AS (
    SELECT t.cpos, t.sent_id, word.value AS word, t.head, deprel.value AS deprel, fused_parts.start, form,
           word.value = '-' AND NOT t.space AND NOT lag(t.space) OVER sentence
               AND regexp_matches(lag(word.value) OVER sentence, '[\pL\pN]$')
               AND regexp_matches(lead(word.value) OVER sentence, '^[\pL\pN]') AS is_inner_hyphen
    FROM _tokens t
    SEMI JOIN sampled USING (sent_id)
    LEFT JOIN (SELECT DISTINCT ON (cpos) * FROM fused_parts ORDER BY cpos, start) fused_parts USING (cpos)
    JOIN _values('word') word ON word.id = t.word
    JOIN _values('deprel') deprel ON deprel.id = t.deprel
    WINDOW sentence AS (PARTITION BY t.sent_id ORDER BY t.cpos)
),
joined AS (
    SELECT *, coalesce(is_inner_hyphen OR lag(is_inner_hyphen) OVER sentence OR cpos > start, false) AS goes_on
    FROM marked
    WINDOW sentence AS (PARTITION BY sent_id ORDER BY cpos)
)
SELECT cpos, sent_id, word, head, deprel,
       coalesce(max(cpos) FILTER (NOT goes_on) OVER (PARTITION BY sent_id ORDER BY cpos), cpos) AS word_start,
       CASE WHEN start IS NULL THEN word WHEN cpos = start THEN form ELSE '' END AS written
FROM joined
ORDER BY cpos
