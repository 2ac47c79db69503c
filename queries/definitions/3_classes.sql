-- What `classes` and `disambiguate` write.

-- The tree of words, a row to each merge, in the order of merging.
CREATE OR REPLACE VIEW word_merges AS SELECT
    m.node,  -- The cluster that the merge makes. Numbers go on from those of the leaves.
    m.left_node,  -- One of the two that it joins.
    m.right_node,  -- The other.
    m.similarity,  -- The cosine between the two.
    m.size,  -- The words under it.
    a.word AS left_word,  -- The word, where left_node is a leaf.
    b.word AS right_word  -- The word, where right_node is a leaf.
FROM _word_merges m
LEFT JOIN _tree_leaves a ON a.node = m.left_node
LEFT JOIN _tree_leaves b ON b.node = m.right_node;

-- The leaves of the tree.
CREATE OR REPLACE VIEW word_paths AS SELECT
    node,  -- The leaf's number, from 0 for the commonest word.
    word,  -- The word.
    frequency,  -- Its tokens.
    path  -- The way to it from the root: 0 for left, 1 for right.
FROM _tree_leaves;

-- The word classes.
CREATE OR REPLACE VIEW classes AS SELECT
    class_id,  -- Its number, from 0 for the commonest class.
    name,  -- Its most typical words.
    words,  -- How many words have it as their class.
    frequency,  -- Its tokens.
    pos  -- The tag spread over it from those given, if any.
FROM _classes;

-- The usual class of each word.
CREATE OR REPLACE VIEW word_classes AS SELECT
    word,  -- The word.
    class_id,  -- Its class.
    typicality  -- How well it stands for the class, from 0 to 1.
FROM _word_classes;

-- The words that are used most like each word.
CREATE OR REPLACE VIEW simsets AS SELECT
    word,  -- The word.
    neighbor,  -- A similar word.
    similarity  -- The cosine between their contexts.
FROM _simsets;

-- The class of each token, which may differ from its word's usual class.
CREATE OR REPLACE VIEW token_classes AS SELECT
    cpos,  -- The token.
    class_id  -- Its class.
FROM _token_classes;

-- The clusters that `disambiguate` found among the occurrences of some words.
CREATE OR REPLACE VIEW occurrence_classes AS SELECT
    cpos,  -- The occurrence.
    class_id,  -- Its cluster. These numbers are not those of `classes`.
    pos  -- The tag spread over the cluster from those given, if any.
FROM _occurrence_classes;
