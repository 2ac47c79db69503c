"""Runs and the results of the methods."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "_runs",
        sa.Column("run_id", sa.Integer()),
        sa.Column("method", sa.String()),
        sa.Column("parameters", sa.JSON()),
        sa.Column("started", sa.DateTime()),
        sa.Column("seconds", sa.Double()),
        sa.Column("stale", sa.Boolean()),
    )
    op.create_table(
        "_run_steps",
        sa.Column("run_id", sa.Integer()),
        sa.Column("step", sa.Integer()),
        sa.Column("measure", sa.String()),
        sa.Column("value", sa.Double()),
    )
    op.create_table("_models", sa.Column("name", sa.String()), sa.Column("data", sa.LargeBinary()))
    op.create_table(
        "_tree_leaves",
        sa.Column("node", sa.Integer()),
        sa.Column("word", sa.String()),
        sa.Column("frequency", sa.BigInteger()),
        sa.Column("path", sa.String()),
    )
    op.create_table(
        "_word_merges",
        sa.Column("node", sa.Integer()),
        sa.Column("left_node", sa.Integer()),
        sa.Column("right_node", sa.Integer()),
        sa.Column("similarity", sa.Double()),
        sa.Column("size", sa.Integer()),
    )
    op.create_table(
        "_classes",
        sa.Column("class_id", sa.Integer()),
        sa.Column("name", sa.String()),
        sa.Column("words", sa.BigInteger()),
        sa.Column("frequency", sa.BigInteger()),
        sa.Column("pos", sa.String()),
    )
    op.create_table(
        "_word_classes",
        sa.Column("word", sa.String()),
        sa.Column("class_id", sa.Integer()),
        sa.Column("typicality", sa.Double()),
    )
    op.create_table(
        "_simsets",
        sa.Column("word", sa.String()),
        sa.Column("neighbor", sa.String()),
        sa.Column("similarity", sa.Double()),
    )
    op.create_table("_token_classes", sa.Column("cpos", sa.BigInteger()), sa.Column("class_id", sa.Integer()))
    op.create_table(
        "_occurrence_classes",
        sa.Column("cpos", sa.BigInteger()),
        sa.Column("class_id", sa.Integer()),
        sa.Column("pos", sa.String()),
    )
    op.create_table(
        "_token_tags",
        sa.Column("cpos", sa.BigInteger()),
        sa.Column("pos", sa.Integer()),
        sa.Column("upos", sa.Integer()),
        sa.Column("lemma", sa.Integer()),
        sa.Column("permille", sa.Integer()),
    )
    op.create_table(
        "_related_words",
        sa.Column("word", sa.String()),
        sa.Column("feature", sa.String()),
        sa.Column("related", sa.String()),
        sa.Column("frequency", sa.BigInteger()),
    )
    op.create_table(
        "_domain_lexicon",
        sa.Column("word", sa.String()),
        sa.Column("pos", sa.String()),
        sa.Column("probability", sa.Double()),
        sa.Column("origin", sa.String()),
    )
    op.create_table(
        "_nearest_source_words",
        sa.Column("word", sa.String()),
        sa.Column("source_word", sa.String()),
        sa.Column("distance", sa.Double()),
        sa.Column("tags", sa.String()),
    )
    op.create_table(
        "_tag_transitions",
        sa.Column("previous", sa.String()),
        sa.Column("pos", sa.String()),
        sa.Column("probability", sa.Double()),
    )
    op.create_table(
        "tag_fixes", sa.Column("word", sa.String()), sa.Column("pos", sa.String()), sa.Column("lemma", sa.String())
    )
    op.create_table(
        "_instance_tuples",
        sa.Column("group_id", sa.BigInteger()),
        sa.Column("head", sa.Integer()),
        sa.Column("relation", sa.Integer()),
        sa.Column("argument", sa.Integer()),
        sa.Column("head_cpos", sa.BigInteger()),
        sa.Column("argument_cpos", sa.BigInteger()),
        sa.Column("cpos", sa.BigInteger()),
        sa.Column("credit", sa.Double()),
        sa.Column("status", sa.Integer()),
    )
    op.create_table(
        "_hypothesis_tuples",
        sa.Column("head", sa.Integer()),
        sa.Column("relation", sa.Integer()),
        sa.Column("argument", sa.Integer()),
        sa.Column("plausibility", sa.Double()),
        sa.Column("frequency", sa.Double()),
    )
    op.create_table(
        "_word_distances",
        sa.Column("word", sa.String()),
        sa.Column("neighbor", sa.String()),
        sa.Column("distance", sa.Double()),
    )
    op.create_table(
        "_noun_pairs",
        sa.Column("modifier", sa.String()),
        sa.Column("head", sa.String()),
        sa.Column("frequency", sa.BigInteger()),
    )
    op.create_table(
        "_bracketings",
        sa.Column("compound", sa.String()),
        sa.Column("frequency", sa.BigInteger()),
        sa.Column("structure", sa.String()),
        sa.Column("branching", sa.String()),
        sa.Column("confidence", sa.Double()),
    )
    op.create_table(
        "_string_environments",
        sa.Column("word", sa.String()),
        sa.Column("side", sa.String()),
        sa.Column("context", sa.String()),
        sa.Column("probability", sa.Double()),
    )
    op.create_table(
        "_pos_environments",
        sa.Column("pos", sa.String()),
        sa.Column("side", sa.String()),
        sa.Column("context", sa.String()),
        sa.Column("probability", sa.Double()),
    )
    op.create_table(
        "_word_candidates",
        sa.Column("word", sa.String()),
        sa.Column("frequency", sa.BigInteger()),
        sa.Column("word_measure", sa.Double()),
        sa.Column("score", sa.Double()),
        sa.Column("accepted", sa.Boolean()),
        sa.Column("is_new", sa.Boolean()),
        sa.Column("alone", sa.Double()),
    )
    op.create_table(
        "_candidate_pos",
        sa.Column("word", sa.String()),
        sa.Column("pos", sa.String()),
        sa.Column("probability", sa.Double()),
    )
    op.create_table(
        "_segments",
        sa.Column("sent_id", sa.BigInteger()),
        sa.Column("start", sa.Integer()),
        sa.Column("stop", sa.Integer()),
        sa.Column("word", sa.String()),
        sa.Column("pos", sa.String()),
    )
