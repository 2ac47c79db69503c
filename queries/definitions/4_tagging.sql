-- What `tag` writes.

-- The tagger's choice for each token, whether or not the file gave a tag.
CREATE OR REPLACE VIEW token_tags AS SELECT
    g.cpos,  -- The token.
    pos.value AS pos,  -- Its tag.
    g.permille / 1000 AS probability,  -- The model's probability for that tag here, to three places.
    upos.value AS upos,  -- Its universal tag.
    lemma.value AS lemma  -- Its lemma.
FROM _token_tags g
LEFT JOIN _values('pos') pos ON pos.id = g.pos
LEFT JOIN _values('upos') upos ON upos.id = g.upos
LEFT JOIN _values('lemma') lemma ON lemma.id = g.lemma;

-- The forms of the vocabulary that differ from a word by an affix.
CREATE OR REPLACE VIEW related_words AS SELECT
    word,  -- The word, in lower case.
    feature,  -- The change, as in '-ion+ed'; '_' is the empty affix.
    related,  -- The form that it gives.
    frequency,  -- That form's tokens.
    language  -- The language of the text. It is empty where lexdb 0.1 wrote the row.
FROM _related_words;

-- The tags that each word takes in this field.
CREATE OR REPLACE VIEW domain_lexicon AS SELECT
    word,  -- The word, or in the paper's preset the code that stands for rare words.
    pos,  -- A tag.
    probability,  -- P(tag | word).
    origin,  -- Where the entry came from: source, neighbors, code, context or fix.
    language  -- The language of the text. It is empty where lexdb 0.1 wrote the row.
FROM _domain_lexicon;

-- The source's words whose related forms are most like each word's.
CREATE OR REPLACE VIEW nearest_source_words AS SELECT
    word,  -- The word, in lower case.
    source_word,  -- A word of the source.
    distance,  -- The distance between their vectors of related forms.
    tags,  -- The source word's tags, commonest first.
    language  -- The language of the text. It is empty where lexdb 0.1 wrote the row.
FROM _nearest_source_words;

-- How tags follow each other in this field.
CREATE OR REPLACE VIEW tag_transitions AS SELECT
    previous,  -- A tag, or '<s>' at the start of a sentence.
    pos,  -- The next tag, or '</s>' at the end.
    probability,  -- P(pos | previous).
    language  -- The language of the text. It is empty where lexdb 0.1 wrote the row.
FROM _tag_transitions;
