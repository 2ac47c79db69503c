"""Compacting a file while it is read: nobody waits for ever, and nobody waits for another's slow query."""

import time

from helpers import in_background, words


def waiting_compaction(corpus):
    """Start one, and return its thread once it waits for the readers."""
    thread = in_background(corpus.compact)
    while thread.is_alive() and not corpus._store()._gate._is_draining:
        time.sleep(0.001)
    return thread


def ends(thread):
    thread.join(60)
    return not thread.is_alive()


def test_reads_nest_on_one_file_and_across_two_while_both_are_compacted(make):
    first, second = make("One."), make("Two.")
    with first._read(), second._read():
        compactions = [waiting_compaction(first), waiting_compaction(second)]
        assert (words(first), words(second)) == (["One", "."], ["Two", "."])
    assert all(map(ends, compactions))


def test_a_slow_reader_holds_up_the_compaction_but_no_other_reader(make):
    corpus = make("One.")
    with corpus._read():
        compaction = waiting_compaction(corpus)
        assert ends(in_background(corpus.info))
        assert compaction.is_alive()
    assert ends(compaction)
    assert words(corpus) == ["One", "."]
