-- The corpus as users see it.

-- Grouping tells the planner that ids are unique, so it can drop a join whose value is not asked for.
CREATE OR REPLACE MACRO _values(name) AS TABLE
SELECT id, any_value(value) AS value FROM _lexicon WHERE attribute = name GROUP BY id;

-- People's corrections of the tokens that are in the corpus. It is grouped for the same reason as `_values`.
CREATE OR REPLACE VIEW _corrected AS
SELECT start AS cpos, any_value(lemma) AS lemma, any_value(pos) AS pos, any_value(upos) AS upos
FROM _corrections WHERE start NOT NULL GROUP BY start;

-- The tokens as ids. A correction goes before the file's annotation, and that before the tagger's.
CREATE OR REPLACE VIEW _annotated AS
SELECT t.* REPLACE (
    coalesce(c.lemma, t.lemma, g.lemma) AS lemma,
    coalesce(c.pos, t.pos, g.pos) AS pos,
    coalesce(c.upos, t.upos, g.upos) AS upos
)
FROM _tokens t LEFT JOIN _token_tags g USING (cpos) LEFT JOIN _corrected c USING (cpos);

-- The parser's trees of the sentences that brought none. It is grouped for the same reason as `_values`.
CREATE OR REPLACE VIEW _shown_heads AS
SELECT cpos, any_value(head) AS head, any_value(deprel) AS deprel FROM _token_heads WHERE NOT is_covered GROUP BY cpos;

-- The words in use, with their ids.
CREATE OR REPLACE VIEW _vocabulary AS
WITH balances AS (
    SELECT word AS id, sum(frequency)::BIGINT AS frequency, sum(documents)::BIGINT AS documents
    FROM _word_counts GROUP BY word
)
SELECT b.id, l.value AS word, b.frequency, b.documents
FROM balances b JOIN _lexicon l ON l.attribute = 'word' AND l.id = b.id
WHERE b.frequency > 0;

-- The documents.
CREATE OR REPLACE VIEW documents AS SELECT
    doc_id,  -- Its number, in the order of ingestion. It is never reused.
    name,  -- Its own id where it has one, else the path of its file.
    language,  -- Its language code; 'und' where that is unknown.
    start,  -- The position of its first token.
    stop,  -- The position after its last token.
    meta,  -- Its metadata, as in meta->>'year'.
    source,  -- The file that it came from.
    encoding  -- The encoding that the file was read in.
FROM _documents;

-- The fields of the documents' metadata. Keys that differ only in case are one field.
CREATE OR REPLACE VIEW fields AS SELECT
    name,  -- Its name.
    type,  -- How its values are read: as text, number or date.
    CASE type WHEN 'text' THEN filled ELSE known END AS documents  -- The documents that have a value.
FROM _fields ORDER BY lower(name);

-- The sentences.
CREATE OR REPLACE VIEW sentences AS SELECT
    sent_id,  -- Its number, in corpus order.
    doc_id,  -- Its document.
    start,  -- The position of its first token.
    stop,  -- The position after its last token.
    text  -- Its text, with one space wherever the source has any.
FROM _sentences;

-- Marked stretches of tokens: paragraphs (p), a file's own markup, and the sentences (s) that have attributes.
CREATE OR REPLACE VIEW regions AS SELECT
    name,  -- The name of the element.
    start,  -- The position of its first token.
    stop,  -- The position after its last token.
    attributes,  -- Its attributes, as in attributes->>'type'.
    doc_id  -- Its document.
FROM _regions;

-- The distinct words.
CREATE OR REPLACE VIEW vocabulary AS SELECT
    word,  -- The word as written.
    frequency,  -- Its tokens.
    documents  -- The documents that have it.
FROM _vocabulary;

-- The saved subcorpora. They are definitions, so they follow the corpus as it changes.
CREATE OR REPLACE VIEW subcorpora AS SELECT
    name,  -- Its name.
    conditions,  -- The conditions on metadata that its documents meet.
    query,  -- The query that it is chosen by.
    unit  -- What a hit brings in: the region around it, such as doc or s, or the hit alone.
FROM _subcorpora;

-- How often each word stands one or two places from another in a sentence. It is counted when asked for.
CREATE OR REPLACE VIEW context_counts AS
WITH places AS (
    SELECT w.value AS word, t.sent_id, distance, t.cpos + distance AS cpos
    FROM _tokens t
    JOIN _lexicon w ON w.attribute = 'word' AND w.id = t.word
    CROSS JOIN (VALUES (-2), (-1), (1), (2)) distances(distance)
),
counts AS (
    SELECT p.word, p.distance, c.word AS context, count(*) AS frequency
    FROM places p JOIN _tokens c USING (cpos, sent_id)
    GROUP BY ALL
),
supplied AS (
    SELECT split(key, chr(9)) AS pair, right(name, 1)::INTEGER AS distance, frequency::BIGINT AS frequency
    FROM _supplied_counts WHERE name IN ('contexts at 1', 'contexts at 2')
),
every AS (
    SELECT word, distance, c.value AS context, frequency
    FROM counts JOIN _lexicon c ON c.attribute = 'word' AND c.id = counts.context
    WHERE NOT EXISTS (FROM _supplied_counts)
    UNION ALL SELECT pair[1], distance, pair[2], frequency FROM supplied
    UNION ALL SELECT pair[2], -distance, pair[1], frequency FROM supplied
)
SELECT
    word,  -- The word.
    distance,  -- Where the context stands: -2, -1, 1 or 2.
    context,  -- The word that stands there.
    frequency  -- How often.
FROM every;

-- A concordance of one word, as written, with `width` tokens of its document on each side.
CREATE OR REPLACE MACRO kwic(node, width := 5) AS TABLE
WITH hits AS (
    SELECT t.cpos, t.doc_id
    FROM _tokens t JOIN _lexicon l ON l.attribute = 'word' AND l.id = t.word
    WHERE l.value = nfc_normalize(node)
),
places AS (
    SELECT cpos AS center, doc_id, unnest(range(cpos - width, cpos + width + 1)) AS cpos FROM hits
),
words AS (
    SELECT center, doc_id, cpos, l.value || CASE WHEN t.space THEN ' ' ELSE '' END AS spaced
    FROM places JOIN _tokens t USING (cpos, doc_id) JOIN _lexicon l ON l.attribute = 'word' AND l.id = t.word
)
SELECT
    center AS cpos,
    doc_id,
    coalesce(rtrim(string_agg(spaced, '' ORDER BY words.cpos) FILTER (words.cpos < center)), '') AS left_context,
    nfc_normalize(node) AS hit,
    coalesce(rtrim(string_agg(spaced, '' ORDER BY words.cpos) FILTER (words.cpos > center)), '') AS right_context
FROM words
GROUP BY center, doc_id
ORDER BY center;

-- Every run of a method. The result views show the latest of each.
CREATE OR REPLACE VIEW runs AS SELECT
    run_id,  -- Its number.
    method,  -- The command that was run.
    parameters,  -- Its parameters.
    started,  -- When it began, in UTC.
    seconds,  -- How long it took.
    stale  -- Whether its input has changed since, or a later run has replaced it.
FROM _runs;

-- How the iterations of each run went.
CREATE OR REPLACE VIEW run_steps AS SELECT
    run_id,  -- The run.
    step,  -- The iteration.
    measure,  -- What was measured.
    value  -- Its value.
FROM _run_steps;
