-- Yields nothing. It makes a candidate with no score of each word in `described` that is none.
INSERT INTO _word_candidates BY NAME
SELECT word, frequency, frequency AS alone, false AS accepted, false AS is_new, $language AS language
FROM described ANTI JOIN _word_candidates USING (word)
