-- The tagger's tags against the files' own. `known` has the source's words, and `same` the tags to treat as others.
WITH tags AS (SELECT id, coalesce(becomes, value) AS tag FROM _values('pos') LEFT JOIN same ON same.tag = value),
counted AS (
    SELECT t.word, t.pos AS gold, g.pos AS found, count(*) AS n, count(t.lemma) AS lemmas
    FROM _tokens t JOIN _token_tags g USING (cpos) WHERE t.pos NOT NULL GROUP BY ALL
),
outcomes AS (
    SELECT w.value AS word, gold.tag AS gold, found.tag AS found, n, lower(w.value) NOT IN (FROM known) AS unknown
    FROM counted c JOIN _values('word') w ON w.id = c.word JOIN tags gold ON gold.id = c.gold JOIN tags found ON found.id = c.found
),
lemmas AS (
    SELECT lower(a.value) = lower(b.value) AS agrees
    FROM _tokens t JOIN _token_tags g USING (cpos) JOIN _values('lemma') a ON a.id = t.lemma JOIN _values('lemma') b ON b.id = g.lemma
),
entries AS (
    SELECT word, list(DISTINCT coalesce(becomes, pos)) AS tags
    FROM _domain_lexicon LEFT JOIN same ON same.tag = pos WHERE origin != 'code' GROUP BY word
),
pairs AS (
    SELECT coalesce(exact.word, folded.word) AS entry, gold, sum(n) AS n, any_value(coalesce(exact.tags, folded.tags)) AS tags
    FROM outcomes o LEFT JOIN entries exact ON exact.word = o.word LEFT JOIN entries folded ON folded.word = lower(o.word)
    GROUP BY ALL HAVING entry NOT NULL
),
figures AS (
    SELECT 1 AS part, 'accuracy' AS measure, 'all words' AS item, 100 * sum(n * (gold = found)::INT) / sum(n) AS value, sum(n) AS count FROM outcomes
    UNION ALL SELECT 2, 'accuracy', 'unknown words', 100 * sum(n * (gold = found)::INT) / sum(n), sum(n) FROM outcomes WHERE unknown
    UNION ALL SELECT 3, 'accuracy', 'lemmas', 100 * avg(agrees::INT), count(*) FROM lemmas
    UNION ALL SELECT 4 + step / 1000, 'exact accuracy', 'EM iteration ' || step, value, NULL FROM _run_steps
        WHERE measure = 'accuracy' AND run_id = (SELECT max(run_id) FROM _runs WHERE method = 'tag' AND (parameters->>'new') != 'true')
    UNION ALL SELECT 5, 'lexicon recall', 'types', 100 * avg(list_contains(tags, gold)::INT), count(*) FROM pairs
    UNION ALL SELECT 6, 'lexicon recall', 'tokens', 100 * sum(n * list_contains(tags, gold)::INT) / sum(n), sum(n) FROM pairs
    UNION ALL SELECT 7, 'lexicon', 'tags per word', avg(len(tags)), count(*) FROM entries
    UNION ALL (
        SELECT 8, 'confusion', gold || ' tagged ' || found, 100 * sum(n) / (SELECT sum(n) FROM outcomes), sum(n)
        FROM outcomes WHERE gold != found GROUP BY gold, found ORDER BY 5 DESC, 3 LIMIT 10
    )
)
SELECT measure, item, value, count::BIGINT AS count FROM figures WHERE value NOT NULL ORDER BY part, count DESC, item
