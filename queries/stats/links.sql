-- The relations that `tokens_of_word` are in: from `in_trees` where a token has a tree, else as a grammar's were credited.
-- Each is named from the word's side. In the name of one with a preposition, ~ is the word and X is its partner.
WITH credited AS (
    SELECT head_cpos, names.value AS relation, argument_cpos, cpos, credit
    FROM _instance_tuples JOIN _values('tuple') names ON names.id = relation
    WHERE $by_grammar AND is_other IS NULL AND credit > 0.02  -- a tuple with less has lost to its rivals, and adds next to nothing
),
all_links AS NOT MATERIALIZED (
    SELECT *, false AS has_tree FROM credited
    UNION ALL
    SELECT head_cpos, relation, argument_cpos, cpos, 1 AS credit, true AS has_tree FROM in_trees
)
-- The word as the head. `cpos` is not the argument's where it is a preposition's.
SELECT
    CASE WHEN cpos != argument_cpos THEN '~ ' || relation || ' X' ELSE relation END AS relation,
    word_cpos,
    argument_cpos AS partner_cpos,
    credit
FROM all_links JOIN tokens_of_word ON word_cpos = head_cpos AND tokens_of_word.has_tree = all_links.has_tree
UNION ALL
-- The word as the argument.
SELECT
    CASE
        WHEN cpos != argument_cpos THEN 'X ' || relation || ' ~'
        WHEN relation = 'and/or' THEN relation
        ELSE relation || ' of'
    END AS relation,
    word_cpos,
    head_cpos AS partner_cpos,
    credit
FROM all_links JOIN tokens_of_word ON word_cpos = argument_cpos AND tokens_of_word.has_tree = all_links.has_tree
