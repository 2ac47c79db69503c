-- What `extract` and `segment` write.

-- What stands beside each candidate.
CREATE OR REPLACE VIEW string_environments AS SELECT
    word,  -- The candidate.
    side,  -- 'left' or 'right'.
    context,  -- What stands there; '<s>' or '</s>' at the edge of a sentence.
    probability  -- Its share of that side.
FROM _string_environments;

-- What stands beside each part of speech in the source.
CREATE OR REPLACE VIEW pos_environments AS SELECT
    pos,  -- The part of speech.
    side,  -- 'left' or 'right'.
    context,  -- What stands there.
    probability  -- Its share of that side.
FROM _pos_environments;

-- What `extract` has found that may be words or terms, before any decision of yours. One with no score is of your adding.
CREATE OR REPLACE VIEW word_candidates AS SELECT
    word,  -- The string, or the headword.
    frequency,  -- Its occurrences.
    word_measure,  -- How far its environment is from any mixture of parts of speech; lower is better.
    score,  -- The ranking; higher is better.
    accepted,  -- Whether it passes the threshold.
    is_new  -- Whether the source's lexicon cannot account for it.
FROM _word_candidates;

-- The parts of speech of each candidate.
CREATE OR REPLACE VIEW candidate_pos AS SELECT
    word,  -- The candidate.
    pos,  -- A part of speech.
    probability  -- Its share.
FROM _candidate_pos;

-- The words that `segment` found in unspaced text.
CREATE OR REPLACE VIEW segments AS SELECT
    sent_id,  -- The sentence.
    start,  -- The word's first character in the sentence's text, from 0.
    stop,  -- The character after its last.
    word,  -- The word.
    pos  -- Its part of speech.
FROM _segments;
