-- The competitors for the token at $cpos, each with what the rest of the corpus says for it.
WITH own AS (
    SELECT * FROM _instance_tuples
    WHERE group_id IN (SELECT group_id FROM _instance_tuples WHERE $cpos IN (cpos, argument_cpos))
),
others AS (
    SELECT own.group_id, own.head_cpos AS candidate, own.relation, i.cpos, i.credit, i.argument = own.argument AS is_same
    FROM own JOIN _instance_tuples i USING (head, relation) WHERE i.group_id != own.group_id
),
support AS (
    SELECT group_id, candidate, relation, sum(credit * is_same::INT) AS triple_elsewhere, sum(credit) AS pair_elsewhere,
           max_by(cpos, (is_same::INT * 2 + 1) * credit - cpos * 1e-15, 3) AS places
    FROM others GROUP BY ALL
),
examples AS (
    SELECT group_id, candidate, relation, list(text ORDER BY list_position(places, place)) AS sentences
    FROM (SELECT *, unnest(places) AS place FROM support) JOIN _sentences ON place >= start AND place < stop
    GROUP BY ALL
)
SELECT h.value AS head, r.value AS relation, a.value AS argument, own.credit,
       ['no', 'yes', 'tie'][own.status + 1] AS chosen, t.plausibility,
       coalesce(triple_elsewhere, 0) AS triple_elsewhere, coalesce(pair_elsewhere, 0) AS pair_elsewhere,
       own.head_cpos, own.cpos, own.argument_cpos, coalesce(sentences, []) AS sentences
FROM own
JOIN _values('tuple') h ON h.id = own.head JOIN _values('tuple') r ON r.id = own.relation JOIN _values('tuple') a ON a.id = own.argument
LEFT JOIN _hypothesis_tuples t ON (t.head, t.relation, t.argument) = (own.head, own.relation, own.argument)
LEFT JOIN support s ON (s.group_id, s.candidate, s.relation) = (own.group_id, own.head_cpos, own.relation)
LEFT JOIN examples e ON (e.group_id, e.candidate, e.relation) = (own.group_id, own.head_cpos, own.relation)
ORDER BY own.group_id, own.credit DESC, own.head_cpos
