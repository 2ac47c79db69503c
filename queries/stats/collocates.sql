-- Every measure for the words in `counts`, which occur f times in the windows and f2 times in all.
-- $f1 is the tokens in the windows, and $n the tokens in all. Dice compares the two words' own frequencies, so it
-- takes the number of $hits in place of $f1 (Rychlý 2008).
SELECT
    item,
    f AS frequency,
    f2 AS corpus_frequency,
    log_dice(f, hits, f2, n) AS log_dice,
    mi(f, f1, f2, n) AS mi,
    mi3(f, f1, f2, n) AS mi3,
    t_score(f, f1, f2, n) AS t_score,
    z_score(f, f1, f2, n) AS z_score,
    log_likelihood(f, f1, f2, n) AS log_likelihood,
    dice(f, hits, f2, n) AS dice,
    log_ratio(f, f1, f2, n) AS log_ratio,
    f1 AS window_tokens,
    hits
FROM (SELECT *, $hits::BIGINT AS hits, $f1::BIGINT AS f1, $n::BIGINT AS n FROM counts)
