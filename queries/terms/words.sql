-- For each word in `word_uses`, its id and then the fields of `Uses` in methods/terms/vocabulary.py.
WITH uses AS (
    SELECT word, role, lemma, value, list_contains($nouns, role) AS is_noun,
           sum(frequency) AS frequency, sum(case_free) AS case_free, sum(as_predicate) AS as_predicate,
           sum(near_returns) AS near_returns, sum(far_returns) AS far_returns
    FROM word_uses LEFT JOIN _values('lemma') ON id = lemma
    GROUP BY ALL
)
SELECT word,
       sum(frequency)::BIGINT,
       first(role ORDER BY frequency DESC, role, value),
       first(lemma ORDER BY frequency DESC, role, value),
       coalesce(first(lemma ORDER BY frequency DESC, role, value) FILTER (is_noun), 0),
       coalesce(sum(frequency) FILTER (is_noun), 0)::BIGINT,
       coalesce(sum(frequency) FILTER (role = $name), 0)::BIGINT,
       sum(case_free)::BIGINT,
       sum(as_predicate)::BIGINT,
       sum(near_returns)::BIGINT,
       sum(far_returns)::BIGINT
FROM uses
GROUP BY word
