-- The tokens. Annotation is your correction, or else the file's own, or else the tagger's and the parser's.
CREATE OR REPLACE VIEW tokens AS SELECT
    t.cpos,  -- The corpus position: it counts tokens from 0 in the order of ingestion, and is never reused.
    t.doc_id,  -- Its document.
    t.sent_id,  -- Its sentence.
    word.value AS word,  -- The word as written, in NFC.
    lemma.value AS lemma,  -- Its lemma.
    pos.value AS pos,  -- Its part of speech. From CoNLL-U this is XPOS, or UPOS where XPOS is empty.
    upos.value AS upos,  -- Its universal part of speech.
    t.cpos + nullif(coalesce(t.head, parsed.head), 0) AS head,  -- The corpus position of its syntactic head; NULL at a root.
    deprel.value AS deprel,  -- Its relation to that head.
    {columns}t.space AS space_after  -- Whether a space follows it in the source.
FROM _annotated t
LEFT JOIN _shown_heads parsed ON parsed.cpos = t.cpos
LEFT JOIN _values('word') word ON word.id = t.word
LEFT JOIN _values('lemma') lemma ON lemma.id = t.lemma
LEFT JOIN _values('pos') pos ON pos.id = t.pos
LEFT JOIN _values('upos') upos ON upos.id = t.upos
LEFT JOIN _values('deprel') deprel ON deprel.id = coalesce(t.deprel, parsed.deprel)
{joins}
