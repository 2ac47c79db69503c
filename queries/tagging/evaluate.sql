-- The tagger's tags against the files' own, which are the gold ones.
-- `source_words` has the source's words in lower case, and `equated` each tag that is to be treated as another.
WITH tags AS (
    SELECT id, coalesce(becomes, value) AS tag
    FROM _values('pos') LEFT JOIN equated ON equated.tag = value
),
counted AS (
    SELECT imported.word, imported.pos AS gold, tagged.pos AS predicted, count(*) AS n
    FROM _tokens imported JOIN _token_tags tagged USING (cpos)
    WHERE imported.pos NOT NULL
    GROUP BY ALL
),
outcomes AS (
    SELECT
        words.value AS word,
        gold.tag AS gold,
        predicted.tag AS predicted,
        n,
        lower(words.value) NOT IN (FROM source_words) AS is_unknown
    FROM counted
    JOIN _values('word') words ON words.id = counted.word
    JOIN tags gold ON gold.id = counted.gold
    JOIN tags predicted ON predicted.id = counted.predicted
),
lemma_outcomes AS (
    SELECT lower(gold.value) = lower(predicted.value) AS agrees
    FROM _tokens imported
    JOIN _token_tags tagged USING (cpos)
    JOIN _values('lemma') gold ON gold.id = imported.lemma
    JOIN _values('lemma') predicted ON predicted.id = tagged.lemma
),
entries AS (
    SELECT word, list(DISTINCT coalesce(becomes, pos)) AS tags
    FROM _domain_lexicon LEFT JOIN equated ON equated.tag = pos
    WHERE origin != 'code'
    GROUP BY word
),
-- Each entry of the lexicon with each gold tag of its tokens. A word with no entry takes that of its lower case.
entry_outcomes AS (
    SELECT
        coalesce(exact.word, folded.word) AS entry,
        gold,
        sum(n) AS n,
        any_value(coalesce(exact.tags, folded.tags)) AS tags
    FROM outcomes
    LEFT JOIN entries exact ON exact.word = outcomes.word
    LEFT JOIN entries folded ON folded.word = lower(outcomes.word)
    GROUP BY ALL
    HAVING entry NOT NULL
),
latest_training AS (
    SELECT max(run_id) AS run_id FROM _runs WHERE method = 'tag' AND (parameters->>'new') != 'true'
),
figures AS (
    SELECT
        1 AS part,
        'accuracy' AS measure,
        'all words' AS item,
        100 * sum(n * (gold = predicted)::INT) / sum(n) AS value,
        sum(n) AS count
    FROM outcomes

    UNION ALL
    SELECT 2, 'accuracy', 'unknown words', 100 * sum(n * (gold = predicted)::INT) / sum(n), sum(n)
    FROM outcomes
    WHERE is_unknown

    UNION ALL
    SELECT 3, 'accuracy', 'lemmas', 100 * avg(agrees::INT), count(*)
    FROM lemma_outcomes

    -- These were scored during the run, with no tags equated. The fraction keeps them in the order of their steps.
    UNION ALL
    SELECT 4 + step / 1000, 'exact accuracy', 'EM iteration ' || step, value, NULL
    FROM _run_steps
    WHERE measure = 'accuracy' AND run_id = (FROM latest_training)

    UNION ALL
    SELECT 5, 'lexicon recall', 'types', 100 * avg(list_contains(tags, gold)::INT), count(*)
    FROM entry_outcomes

    UNION ALL
    SELECT 6, 'lexicon recall', 'tokens', 100 * sum(n * list_contains(tags, gold)::INT) / sum(n), sum(n)
    FROM entry_outcomes

    UNION ALL
    SELECT 7, 'lexicon', 'tags per word', avg(len(tags)), count(*)
    FROM entries

    UNION ALL (
        SELECT
            8,
            'confusion',
            gold || ' tagged ' || predicted AS confusion,
            100 * sum(n) / (SELECT sum(n) FROM outcomes),
            sum(n) AS tokens
        FROM outcomes
        WHERE gold != predicted
        GROUP BY gold, predicted
        ORDER BY tokens DESC, confusion
        LIMIT 10
    )
)
SELECT measure, item, value, count::BIGINT AS count
FROM figures
WHERE value NOT NULL
ORDER BY part, count DESC, item
