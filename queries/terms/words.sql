-- The rows of `word_uses`, added up by word, role and lemma. Each word's commonest comes first.
-- Aggregates that pick a word's first row would have states that DuckDB cannot spill, so NumPy does that.
SELECT word, role, lemma, frequency, case_free, as_predicate, near_returns, far_returns
FROM (
    SELECT word, role, lemma,
           sum(frequency)::BIGINT AS frequency, sum(case_free)::BIGINT AS case_free,
           sum(as_predicate)::BIGINT AS as_predicate,
           sum(near_returns)::BIGINT AS near_returns, sum(far_returns)::BIGINT AS far_returns
    FROM word_uses GROUP BY ALL
)
LEFT JOIN _values('lemma') ON id = lemma
ORDER BY word, frequency DESC, role, value
