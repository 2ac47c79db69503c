-- What `attach` and `bracket` write.

-- The parser's choice for each token, whether or not the file gave a tree.
CREATE OR REPLACE VIEW token_heads AS SELECT
    p.cpos,  -- The token.
    p.cpos + nullif(p.head, 0) AS head,  -- The position of its head; NULL at a root.
    deprel.value AS deprel,  -- Its relation to that head.
    p.permille / 1000 AS credit  -- The share of those two among all that were likely, to three places.
FROM _token_heads p LEFT JOIN _values('deprel') deprel ON deprel.id = p.deprel;

-- Every relation that the parser or the grammar proposes. Those of one group compete.
CREATE OR REPLACE VIEW instance_tuples AS SELECT
    i.group_id,  -- The choice that it is an answer to.
    h.value AS head,  -- The head's lemma; NULL where the parser's proposal is a root.
    r.value AS relation,  -- A relation of `attachments`, or for a rival that is none of those, its `deprel`.
    a.value AS argument,  -- The argument's lemma.
    i.credit,  -- Its share of the group, from 0 to 1.
    i.head_cpos,  -- The head's position.
    i.argument_cpos,  -- The argument's position.
    i.cpos  -- The position of what is attached: the preposition where there is one, else the argument.
FROM _instance_tuples i
LEFT JOIN _values('tuple') h ON h.id = i.head
LEFT JOIN _values('tuple') r ON r.id = i.relation
LEFT JOIN _values('tuple') a ON a.id = i.argument;

-- The distinct relations between words, and how plausible each is.
CREATE OR REPLACE VIEW hypothesis_tuples AS SELECT
    h.value AS head,  -- The head's lemma.
    r.value AS relation,  -- The relation.
    a.value AS argument,  -- The argument's lemma.
    t.plausibility,  -- From 0 to 1.
    t.frequency  -- The sum of its instances' credits.
FROM _hypothesis_tuples t
LEFT JOIN _values('tuple') h ON h.id = t.head
LEFT JOIN _values('tuple') r ON r.id = t.relation
LEFT JOIN _values('tuple') a ON a.id = t.argument;

-- How far apart words are in the relations that they enter. Only near pairs are listed; others are at 1.
CREATE OR REPLACE VIEW word_distances AS SELECT
    word,  -- A word.
    neighbor,  -- Another.
    distance  -- From 0 to 1.
FROM _word_distances;

-- The head chosen in each group. A tie has a row for each of the tied heads.
CREATE OR REPLACE VIEW attachments AS SELECT
    i.argument_cpos AS cpos,  -- The argument's position.
    i.head_cpos,  -- The head's position.
    r.value AS relation,  -- subject, object, modifier, compound, and/or, a preposition, or a grammar's own.
    i.credit,  -- Its share of the group.
    i.status = 2 AS tie,  -- Whether another head is as good.
    i.group_id  -- The group in instance_tuples.
FROM _instance_tuples i LEFT JOIN _values('tuple') r ON r.id = i.relation
WHERE i.status > 0 AND i.is_other IS NOT TRUE;

-- The pairs of nouns that bracketing learns from.
CREATE OR REPLACE VIEW noun_pairs AS SELECT
    modifier,  -- The first noun.
    head,  -- The second.
    frequency  -- How often the counting scheme found them.
FROM _noun_pairs;

-- The compounds of three or more words, and their structure.
CREATE OR REPLACE VIEW bracketings AS SELECT
    compound,  -- The nouns, in lower case.
    frequency,  -- Its occurrences.
    structure,  -- As in '[[amino acid] sequence]'.
    branching,  -- 'left' if the first two nouns go together, else 'right'.
    confidence  -- The model's probability for that structure among all.
FROM _bracketings;
