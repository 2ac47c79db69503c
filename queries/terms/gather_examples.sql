-- Yields nothing. It adds to `examples` each entry's best sentences among `occurrences`, of both kinds.
INSERT INTO examples
WITH sentences AS (
    SELECT entry, min(start) AS start, bool_or(is_definition) AS is_definition, max(merit) AS merit
    FROM occurrences GROUP BY entry, wording
)
FROM sentences QUALIFY row_number() OVER (PARTITION BY entry, is_definition ORDER BY merit DESC, start) <= $most
