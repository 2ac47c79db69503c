-- The sentences of `treebank` as they are, and again as raw text has them where that is otherwise.
-- A word that is written as one then has the arc of a part whose head is outside it. `distance` is 0 at a root.
WITH with_heads AS (
    SELECT token.*, head.word_start AS head_start
    FROM treebank token JOIN treebank head ON head.cpos = token.cpos + token.head
    WHERE token.sent_id IN (SELECT sent_id FROM treebank WHERE word_start != cpos)
),
written_words AS (
    SELECT sent_id,
           word_start,
           row_number() OVER (ORDER BY word_start) AS number,
           string_agg(written, '' ORDER BY cpos) AS word,
           first((head_start, deprel) ORDER BY head != 0, head_start = word_start, cpos) AS arc
    FROM with_heads
    GROUP BY sent_id, word_start
),
both_ways AS (
    SELECT sent_id * 2 AS sentence, cpos, word, head AS distance, deprel FROM treebank
    UNION ALL
    SELECT token.sent_id * 2 + 1, token.word_start, token.word, head.number - token.number, token.arc[2]
    FROM written_words token JOIN written_words head ON head.word_start = token.arc[1]
)
SELECT sentence, word, distance::INTEGER AS distance, deprel FROM both_ways ORDER BY sentence, cpos
