-- For each of `words` that has $min_frequency, and each of `changes`: the commonest word that the change makes of it.
-- A row of `affixes` is one spelling of an affix: removing `spelling` and putting `restore` in its place gives the stem.
-- With $longest_only, only a word's longest affix is removed, or none.
WITH cuts AS (
    -- Suffixes of up to 8 letters. What is left may be a letter short of a stem, as "us" in "using".
    SELECT
        word, frequency, false AS is_prefix,
        right(word, size) AS spelling,
        left(word, length(word) - size) AS rest
    FROM words CROSS JOIN range(0, 9) sizes(size)
    WHERE length(word) - size >= 2
    UNION ALL
    -- Prefixes of up to 5 letters.
    SELECT
        word, frequency, true AS is_prefix,
        left(word, size) AS spelling,
        substr(word, size + 1) AS rest
    FROM words CROSS JOIN range(0, 6) sizes(size)
    WHERE length(word) - size >= 3 AND $has_prefixes
),
-- Each way to read a word as an affix, which may be empty, and a stem of 3 letters or more.
analyses AS (
    SELECT DISTINCT word, frequency, is_prefix, affix, rest || restore AS stem
    FROM cuts JOIN affixes USING (is_prefix, spelling)
    WHERE length(rest || restore) >= 3
),
originals AS (
    SELECT *, rank() OVER (PARTITION BY word ORDER BY length(affix) DESC) = 1 AS is_longest
    FROM analyses
    WHERE frequency >= $min_frequency
    QUALIFY is_longest OR affix = '' OR NOT $longest_only
)
SELECT original.word, changes.feature, other.word AS related, other.frequency
FROM originals original
JOIN analyses other USING (stem, is_prefix)
JOIN changes
    ON changes.is_prefix = original.is_prefix AND changes.removed = original.affix AND changes.added = other.affix
-- A change that changes nothing, such as -ion+ion, gives the word itself, and only by its longest affix.
WHERE original.affix != other.affix OR (original.word = other.word AND original.is_longest)
QUALIFY lag(other.word) OVER (
    PARTITION BY original.word, changes.feature ORDER BY other.frequency DESC, other.word DESC
) IS NULL
ORDER BY original.word, changes.feature
