-- The supplied groups of tuples: each one's argument, its rows as `tuples.to_supply` wrote them, and its count.
-- `supplied.read` puts a WITH clause for `counts` before this, so ours is inside.
SELECT * FROM (
    WITH split_keys AS (
        SELECT split(key, chr(9)) AS fields, frequency FROM counts
    ),
    tuple_groups AS (
        SELECT fields[1] AS argument, fields[1] = chr(31) AS is_any_argument, fields[2:] AS rows, frequency
        FROM split_keys
    ),
    with_totals AS (
        SELECT *, sum(frequency) OVER (PARTITION BY rows) - frequency AS frequency_of_others FROM tuple_groups
    )
    -- The count for any argument, less those of the arguments that were kept, is that of the arguments that were not.
    SELECT if(is_any_argument, '', argument) AS argument,
           rows,
           if(is_any_argument, frequency - frequency_of_others, frequency) AS count
    FROM with_totals
)
WHERE count > 0
ORDER BY ALL
