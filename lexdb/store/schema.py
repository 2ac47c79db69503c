"""The tables. All but `tag_fixes` are private; queries/definitions/ has the public views over them.

No table has a key or an index: DuckDB would hold them in memory, and rows arrive in the order of their positions,
so its zone maps find them as well. Positions and sentence numbers are 64 bits wide.
"""

from typing import Any

from sqlalchemy import (
    ARRAY,
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Double,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
)

metadata = MetaData()


def _table(table: str, /, **columns: Any) -> None:
    """Declare a table, with the type of each column."""
    Table(table, metadata, *(Column(name, kind) for name, kind in columns.items()))


# The corpus

# The next `cpos`, `sent_id` and `doc_id` to be given out. It is empty until the corpus has had a token.
_table("_counters", name=String, value=BigInteger)
_table(
    "_documents",
    doc_id=BigInteger,
    name=String,
    language=String,
    start=BigInteger,
    stop=BigInteger,
    meta=JSON,
    source=String,
    encoding=String,
    digest=LargeBinary,  # of all that its file brought, and of how that was read
    text_digest=LargeBinary,
    given_meta=JSON,  # the part of `meta` that people gave, as far as that is known
    is_kept=Boolean,  # an earlier version that the user chose to keep, which no later one replaces
    covered_meta=JSON,  # the fields of its file that given ones stand in place of
    is_from_first_release=Boolean,  # lexdb 0.1 did not record what was given; that is worked out when the file is read
    cut_by=String,  # the rules that made its tokens, as `parsing.rules_for` names them; NULL for those of lexdb 0.1
)
# See metadata/listing.py.
_table("_fields", name=String, type=String, filled=BigInteger, known=BigInteger, tally=ARRAY(BigInteger))
# What users have declared. See metadata/kinds.py.
_table("_field_types", name=String, type=String)
# The files of the documents.
_table(
    "_sources",
    source=String,
    is_upload=Boolean,  # it came with a name, but with no path
    path_digest=LargeBinary,
    given_meta=JSON,  # for every record that it has or will have
    missed_as=String,  # where it has gone from, if its folder has moved
    language=String,  # that the user gave it, which holds when it is read again
)
_table("_sentences", sent_id=BigInteger, doc_id=BigInteger, start=BigInteger, stop=BigInteger, text=String)
# Values are ids in _lexicon. `head` is a distance, 0 at a root. `extras` holds further columns by their slots.
_table(
    "_tokens",
    cpos=BigInteger,
    doc_id=BigInteger,
    sent_id=BigInteger,
    word=Integer,
    space=Boolean,
    lemma=Integer,
    pos=Integer,
    upos=Integer,
    head=Integer,
    deprel=Integer,
    extras=ARRAY(Integer),
)
_table("_extra_attributes", slot=Integer, name=String)
# Ids count from 1 for each attribute, and are never changed.
_table("_lexicon", attribute=String, id=Integer, value=String)
_table("_regions", name=String, doc_id=BigInteger, start=BigInteger, stop=BigInteger, attributes=JSON)
# What CoNLL-U files have besides, for those tokens that have any. Only their export reads it. See `Batch.details`.
_table(
    "_conllu_details",
    cpos=BigInteger,
    doc_id=BigInteger,
    comments=String,  # the lines before a sentence, at its first token
    nodes_before=String,  # the lines of empty nodes
    nodes_after=String,
    misc=String,  # as written, where SpaceAfter=No stands in another place than the export would give it
    lacks_xpos=Boolean,  # so `pos` is its UPOS
)
# A ledger: ingestion appends counts and removal appends their negatives, so neither rewrites the vocabulary.
_table("_word_counts", word=Integer, frequency=BigInteger, documents=BigInteger)
# The ranges that the search index is built in. A stamp is random, and is renewed when what it covers changes.
_table(
    "_shards", start=BigInteger, stop=BigInteger, stamp=String, tag_stamp=String, class_stamp=String, tree_stamp=String
)
# See supplied.py.
_table("_supplied_counts", name=String, key=String, detail=String, frequency=Double)
_table("_subcorpora", name=String, conditions=ARRAY(String), query=String, unit=String, syntax=String)

# Results. The views over them, in queries/definitions/, say what the columns hold.

# See runs.py.
_table("_runs", run_id=Integer, method=String, parameters=JSON, started=DateTime, seconds=Double, stale=Boolean)
_table("_run_steps", run_id=Integer, step=Integer, measure=String, value=Double)
# See growth.py. A stop is the next position that was to be given out, and tokens are those that the corpus then had.
_table(
    "_growth",
    method=String,
    learned_stop=BigInteger,  # these two are of its last run that learned
    learned_tokens=BigInteger,
    stop=BigInteger,  # and these of its last run
    tokens=BigInteger,
    is_outdated=Boolean,  # whether results that it has read, such as tags, have changed since
)
_table("_models", name=String, data=LargeBinary)

# Of `classes` and `disambiguate`.
_table("_tree_leaves", node=Integer, word=String, frequency=BigInteger, path=String)
_table("_word_merges", node=Integer, left_node=Integer, right_node=Integer, similarity=Double, size=Integer)
_table("_classes", class_id=Integer, name=String, words=BigInteger, frequency=BigInteger, pos=String)
_table("_word_classes", word=String, class_id=Integer, typicality=Double)
_table("_simsets", word=String, neighbor=String, similarity=Double)
_table("_token_classes", cpos=BigInteger, class_id=Integer)
_table("_occurrence_classes", cpos=BigInteger, class_id=Integer, pos=String)

# Of `tag`, but for `tag_fixes`, which users write.
_table("_token_tags", cpos=BigInteger, pos=Integer, upos=Integer, lemma=Integer, permille=Integer)
_table("_related_words", word=String, feature=String, related=String, frequency=BigInteger, language=String)
_table("_domain_lexicon", word=String, pos=String, probability=Double, origin=String, language=String)
_table("_nearest_source_words", word=String, source_word=String, distance=Double, tags=String, language=String)
_table("_tag_transitions", previous=String, pos=String, probability=Double, language=String)
_table("tag_fixes", word=String, pos=String, lemma=String)

# Of `attach` and `bracket`.
_table(
    "_token_heads",
    cpos=BigInteger,
    head=Integer,  # as in `_tokens`
    deprel=Integer,
    permille=Integer,
    is_covered=Boolean,  # by the file's own tree of the sentence, which is shown in its place
)
_table(
    "_instance_tuples",
    group_id=BigInteger,
    head=Integer,
    relation=Integer,
    argument=Integer,
    head_cpos=BigInteger,
    argument_cpos=BigInteger,
    cpos=BigInteger,
    credit=Double,
    status=Integer,
    is_other=Boolean,  # a rival that is no relation of `attachments`; NULL for a grammar's tuples
)
_table("_hypothesis_tuples", head=Integer, relation=Integer, argument=Integer, plausibility=Double, frequency=Double)
_table("_word_distances", word=String, neighbor=String, distance=Double)
_table("_noun_pairs", modifier=String, head=String, frequency=BigInteger)
_table("_bracketings", compound=String, frequency=BigInteger, structure=String, branching=String, confidence=Double)

# Of `extract` and `segment`.
_table("_string_environments", word=String, side=String, context=String, probability=Double)
_table("_pos_environments", pos=String, side=String, context=String, probability=Double)
_table(
    "_word_candidates",
    word=String,
    frequency=BigInteger,
    word_measure=Double,
    score=Double,
    accepted=Boolean,
    is_new=Boolean,
    alone=Double,  # how many occurrences are one whole word
    kind=String,  # these two are NULL for repeated strings
    language=String,
)
_table("_candidate_pos", word=String, pos=String, probability=Double)
_table("_segments", sent_id=BigInteger, start=Integer, stop=Integer, word=String, pos=String)
# Here and below, `word` is that of a row of `_word_candidates`. `query` finds `tokens` and nothing else.
_table(
    "_term_forms",
    word=String,
    variant=String,
    frequency=BigInteger,
    is_abbreviation=Boolean,
    tokens=ARRAY(String),
    query=String,
)
_table("_term_examples", word=String, sent_id=BigInteger, is_definition=Boolean, merit=Double)
# `distance` is how much shorter the broader term is, and 0 where a sentence says that it is broader.
_table("_term_relations", word=String, broader=String, distance=Integer)

# The glossary

# What people have decided. No method changes it.
_table(
    "_glossary",
    word=String,
    status=String,
    definition=String,
    note=String,
    merged_into=String,
    kind=String,
    is_split=Boolean,
)
# The forms that a word had when it was decided on. They stay its own, however `extract` comes to gather them.
_table("_glossary_forms", word=String, variant=String, tokens=ARRAY(String), is_abbreviation=Boolean)
# How each candidate stands after those decisions. It is made anew from them, and is empty while there are none.
_table(
    "_term_standings",
    word=String,
    headword=String,  # of the entry that it is, or is merged into
    is_main=Boolean,  # whether that entry's row of `terms` is made of it
    is_listed=Boolean,
    score=Double,
    frequency=BigInteger,  # of the whole entry
)

# What else people have decided. See marks.py for `start`, `stop`, `hit` and `whereabouts`.

_table("_codings", name=String, categories=ARRAY(String))
_table("_coded_lines", name=String, start=BigInteger, stop=BigInteger, category=String, hit=String, whereabouts=JSON)
# Each is of one token. Values are ids in _lexicon, and NULL where the file's or the tagger's holds.
_table(
    "_corrections",
    start=BigInteger,
    stop=BigInteger,
    lemma=Integer,
    pos=Integer,
    upos=Integer,
    hit=String,
    whereabouts=JSON,
)
# A recent query has no name.
_table("_saved_queries", name=String, query=String, options=JSON, saved=DateTime)
