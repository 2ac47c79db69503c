-- The competitors for the token at $cpos, each with what the rest of the corpus says for it.
WITH competitors AS (
    SELECT * FROM _instance_tuples
    WHERE group_id IN (SELECT group_id FROM _instance_tuples WHERE $cpos IN (cpos, argument_cpos))
),
-- The instances in other groups that have a competitor's head and relation.
elsewhere AS (
    SELECT competitor.group_id, competitor.head_cpos, competitor.relation,
           other.cpos, other.credit, other.argument = competitor.argument AS has_same_argument
    FROM competitors competitor JOIN _instance_tuples other USING (head, relation)
    WHERE other.group_id != competitor.group_id AND other.is_other IS NOT TRUE
),
support AS (
    SELECT group_id, head_cpos, relation,
           sum(credit * has_same_argument::INT) AS triple_elsewhere,
           sum(credit) AS pair_elsewhere,
           -- The three best examples by credit, which counts threefold with the same argument. The earlier wins a tie.
           max_by(cpos, if(has_same_argument, 3, 1) * credit - cpos * 1e-15, 3) AS example_positions
    FROM elsewhere
    GROUP BY ALL
),
examples AS (
    SELECT group_id, head_cpos, relation,
           list(text ORDER BY list_position(example_positions, example_cpos)) AS sentences
    FROM (SELECT *, unnest(example_positions) AS example_cpos FROM support)
    JOIN _sentences ON example_cpos >= start AND example_cpos < stop
    GROUP BY ALL
)
SELECT head_name.value AS head,
       relation_name.value AS relation,
       argument_name.value AS argument,
       competitor.credit,
       ['no', 'yes', 'tie'][competitor.status + 1] AS chosen,
       hypothesis.plausibility,
       coalesce(triple_elsewhere, 0) AS triple_elsewhere,
       coalesce(pair_elsewhere, 0) AS pair_elsewhere,
       competitor.head_cpos,
       competitor.cpos,
       competitor.argument_cpos,
       coalesce(sentences, []) AS sentences
FROM competitors competitor
LEFT JOIN _values('tuple') head_name ON head_name.id = competitor.head
JOIN _values('tuple') relation_name ON relation_name.id = competitor.relation
JOIN _values('tuple') argument_name ON argument_name.id = competitor.argument
LEFT JOIN _hypothesis_tuples hypothesis
    ON (hypothesis.head, hypothesis.relation, hypothesis.argument)
     = (competitor.head, competitor.relation, competitor.argument)
LEFT JOIN support
    ON (support.group_id, support.head_cpos, support.relation)
     = (competitor.group_id, competitor.head_cpos, competitor.relation)
LEFT JOIN examples
    ON (examples.group_id, examples.head_cpos, examples.relation)
     = (competitor.group_id, competitor.head_cpos, competitor.relation)
ORDER BY competitor.group_id, competitor.credit DESC, competitor.head_cpos
