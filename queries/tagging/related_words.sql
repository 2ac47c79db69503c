-- For each of `words`, the others that have its stem and another of `affixes`, with the feature that names the change.
-- An affix row is one spelling of an affix: removing `spelling` and putting `restore` in its place gives the stem.
WITH cuts AS (
    SELECT word, frequency, size, false AS is_prefix, right(word, size) AS spelling, left(word, length(word) - size) AS rest
    FROM words CROSS JOIN range(0, 9) sizes(size) WHERE length(word) - size >= 2
    UNION ALL
    SELECT word, frequency, size, true, left(word, size), substr(word, size + 1)
    FROM words CROSS JOIN range(0, 6) sizes(size) WHERE length(word) - size >= 3 AND $prefixes
),
analyses AS (
    SELECT DISTINCT word, frequency, is_prefix, affix, rest || restore AS stem
    FROM cuts JOIN affixes USING (is_prefix, spelling)
    WHERE length(rest || restore) >= 3
),
own AS (
    SELECT *, rank() OVER (PARTITION BY word ORDER BY length(affix) DESC) = 1 AS is_longest
    FROM analyses
    WHERE frequency >= $least
    QUALIFY is_longest OR affix = '' OR NOT $longest_only
)
SELECT own.word, changes.feature, arg_max(other.word, (other.frequency, other.word)) AS related, max(other.frequency) AS frequency
FROM own
JOIN analyses other USING (stem, is_prefix)
JOIN changes ON changes.is_prefix = own.is_prefix AND changes.removed = own.affix AND changes.added = other.affix
WHERE own.affix != other.affix OR (own.word = other.word AND own.is_longest)
GROUP BY own.word, changes.feature
ORDER BY own.word, changes.feature
