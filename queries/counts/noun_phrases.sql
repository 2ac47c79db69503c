-- The stretches of two or more words that the text shows to be whole, as their words and as the items that are counted.
-- `spellings` says what each word looks like. The kinds of stretch are:
--   'common'       a run of nouns that ends in a word in lower case, or in a symbol
--   'named'        one that ends in a word with a capital, or that is all names, as "Pope Benedict XVI" is
--   'counted'      a 'common' one after a number, so that its first word may be a unit
--   'abbreviated'  the words whose initials follow them in brackets
-- A run takes in the adjectives of a name, as in "New York". One that is part of something longer is left out.
WITH marked AS (
    SELECT *,
           lag(cpos) OVER sentence IS NULL AS opens_sentence,
           lead(is_capitalised, 1, false) OVER sentence AS is_before_capital
    FROM ({nouns}) JOIN spellings USING (word)
    WINDOW sentence AS (PARTITION BY sent_id ORDER BY cpos)
),
surrounded AS (
    SELECT *,
           noun OR (sign = '' AND is_capitalised AND is_before_capital AND NOT opens_sentence) AS is_member,
           lag(sign = 'number', 1, false) OVER sentence AS is_after_number,
           lead(sign = 'number', 1, false) OVER sentence AS is_before_number,
           -- "New | York" where a sentence begins, "Bank of | England", and "Hall | of Fame"
           lag(sign = '' AND is_capitalised, 1, false) OVER sentence
               OR (lag(sign, 1, '') OVER sentence = 'of'
                   AND lag(is_capitalised AND NOT opens_sentence, 2, false) OVER sentence)
               AS is_after_name,
           lead(sign = 'of' AND is_before_capital, 1, false) OVER sentence AS is_before_name
    FROM marked
    WINDOW sentence AS (PARTITION BY sent_id ORDER BY cpos)
),
-- A member's position less its number among the sentence's members stays the same along a run.
members AS (
    SELECT *, cpos - row_number() OVER (PARTITION BY sent_id ORDER BY cpos) AS run FROM surrounded WHERE is_member
),
runs AS (
    SELECT CASE WHEN arg_max(is_title_case, cpos) OR bool_and(is_capitalised) AND countif(is_title_case) > 1 THEN 'named'
                WHEN arg_min(is_after_number, cpos) THEN 'counted'
                ELSE 'common' END AS kind,
           list(word ORDER BY cpos) AS words,
           list(item ORDER BY cpos) AS items
    FROM members
    GROUP BY sent_id, run
    HAVING count(*) > 1
       AND arg_max(noun AND NOT is_before_number AND NOT (is_capitalised AND is_before_name), cpos)
       AND NOT arg_max(is_title_case AND is_in_name, cpos)
       AND NOT arg_min(is_capitalised AND is_after_name, cpos)
),
abbreviations AS (
    SELECT short.cpos, short.sent_id, short.letters,
           unnest(range(short.cpos - 1 - len(short.letters), short.cpos - 1)) AS long_cpos
    FROM marked short JOIN marked bracket ON bracket.cpos = short.cpos - 1
    WHERE short.letters NOT NULL AND bracket.initial = '('
),
long_forms AS (
    SELECT 'abbreviated' AS kind, list(word ORDER BY long_cpos) AS words, list(item ORDER BY long_cpos) AS items
    FROM abbreviations JOIN marked ON marked.cpos = long_cpos AND marked.sent_id = abbreviations.sent_id
    GROUP BY abbreviations.cpos, abbreviations.letters
    HAVING string_agg(initial, '' ORDER BY long_cpos) = abbreviations.letters
)
SELECT kind, words, items, count(*) AS frequency FROM (FROM runs UNION ALL FROM long_forms) GROUP BY ALL
