-- Association measures. All take the same four counts: f, the word inside the sample (the windows around the node, or
-- the focus corpus); f1, the size of the sample; f2, the word in all; n, the size of all. Counts become DOUBLE before
-- they are multiplied, so none overflows. Where a measure has no value, it is NULL.

-- The frequency that independence predicts.
CREATE OR REPLACE MACRO _expected(f1, f2, n) AS nullif(f1::DOUBLE * f2::DOUBLE / nullif(n, 0), 0);

-- The logarithm, or NULL at zero.
CREATE OR REPLACE MACRO _log2(x) AS log2(CASE WHEN x > 0 THEN x END);

-- One cell's part of the log-likelihood, which tends to zero with the cell.
CREATE OR REPLACE MACRO _cell(o, e) AS coalesce(o * ln(CASE WHEN o > 0 AND e > 0 THEN o / e END), 0);

-- Dice (1945): 2f / (f1 + f2). For collocates, f1 is here the number of hits.
CREATE OR REPLACE MACRO dice(f, f1, f2, n) AS 2 * f::DOUBLE / nullif(f1::DOUBLE + f2, 0);

-- logDice (Rychlý 2008): 14 + log2(Dice).
CREATE OR REPLACE MACRO log_dice(f, f1, f2, n) AS 14 + _log2(dice(f, f1, f2, n));

-- Pointwise mutual information (Church and Hanks 1990): log2(f / E), where E = f1 · f2 / n.
CREATE OR REPLACE MACRO mi(f, f1, f2, n) AS _log2(f / _expected(f1, f2, n));

-- MI3 (Daille 1994): log2(f³ / E).
CREATE OR REPLACE MACRO mi3(f, f1, f2, n) AS _log2(pow(f, 3) / _expected(f1, f2, n));

-- The t-score (Church, Gale, Hanks and Hindle 1991): (f − E) / √f.
CREATE OR REPLACE MACRO t_score(f, f1, f2, n) AS (f - _expected(f1, f2, n)) / sqrt(nullif(f, 0));

-- The z-score (Berry-Rogghe 1973): (f − E) / √E.
CREATE OR REPLACE MACRO z_score(f, f1, f2, n) AS (f - _expected(f1, f2, n)) / sqrt(_expected(f1, f2, n));

-- Log-likelihood (Dunning 1993): 2 Σ O ln(O / E) over the four cells; negative where f is under E.
CREATE OR REPLACE MACRO log_likelihood(f, f1, f2, n) AS
CASE WHEN f < _expected(f1, f2, n) THEN -2 ELSE 2 END * (
    _cell(f::DOUBLE, _expected(f1, f2, n))
    + _cell(f1::DOUBLE - f, _expected(f1, n - f2, n))
    + _cell(f2::DOUBLE - f, _expected(n - f1, f2, n))
    + _cell(n::DOUBLE - f1 - f2 + f, _expected(n - f1, n - f2, n))
);

-- Log ratio (Hardie 2014): log2 of the rate inside the sample over the rate outside it. A zero count is taken as 0.5.
CREATE OR REPLACE MACRO log_ratio(f, f1, f2, n) AS _log2(
    (coalesce(nullif(f::DOUBLE, 0), 0.5) / nullif(f1, 0)) / (coalesce(nullif(f2::DOUBLE - f, 0), 0.5) / nullif(n - f1, 0))
);

-- Simple maths (Kilgarriff 2009): the rate per million inside the sample plus k, over the rate outside it plus k.
CREATE OR REPLACE MACRO simple_maths(f, f1, f2, n, k := 1) AS
(1e6 * f / nullif(f1, 0) + k) / nullif(1e6 * (f2 - f) / nullif(n - f1, 0) + k, 0);
