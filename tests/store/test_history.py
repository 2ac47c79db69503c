"""Whatever has been done to the files and to the corpus, it equals a fresh build of the files that it should hold."""

import itertools
import shutil

from helpers import jsonl, rows, state, toy_text
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

import lexdb

NAMES = st.sampled_from([f"t/{folder}/{name}" for folder in "xy" for name in ("a.txt", "b.txt", "a.jsonl", "b.jsonl")])
SEEDS = st.integers(0, 5)
FILES = st.dictionaries(NAMES, st.lists(SEEDS, min_size=1, max_size=4), min_size=1, max_size=4)


def content(name, seeds):
    parts = [toy_text(1 + seed % 3, seed) for seed in seeds]
    return " ".join(parts) if name.endswith(".txt") else jsonl(*({"text": part} for part in parts))


def contents(files):
    return {name: content(name, seeds) for name, seeds in sorted(files.items())}


class History(RuleBasedStateMachine):
    """`on_disk` and `in_corpus` map the name of each file to the seeds of its texts."""

    def __init__(self, make):
        super().__init__()
        self.make = make
        self.corpus = make()
        self.folder = self.corpus.path.parent
        self.on_disk, self.in_corpus = {}, {}
        self.backups = []
        self.numbers = itertools.count()

    def teardown(self):
        self.corpus.close()

    def equals_a_fresh_build(self):
        with self.make(contents(self.in_corpus)) if self.in_corpus else self.make() as fresh:
            assert state(self.corpus) == state(fresh)
            assert self.corpus.freq().select(range(4)).equals(fresh.freq().select(range(4)))
            assert self.corpus.ngrams().equals(fresh.ngrams())
        self.corpus.check()

    def some_file(self, data):
        return data.draw(st.sampled_from(sorted(self.on_disk)))

    def put(self, name, seeds):
        self.on_disk[name] = seeds
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(content(name, seeds))

    # Changes to the files. Each may be followed at once by an ingest, or pile up with others.

    @initialize(files=FILES)
    def begin(self, files):
        self.write_files(files, then_sync=True)
        self.back_up()

    @rule(files=FILES, then_sync=st.booleans())
    def write_files(self, files, then_sync):
        for name, seeds in files.items():
            self.put(name, seeds)
        self.sync(then_sync)

    @precondition(lambda self: self.on_disk)
    @rule(data=st.data(), at=st.integers(0, 3), cut=st.integers(0, 2), new=st.lists(SEEDS, max_size=2))
    def edit_a_file(self, data, at, cut, new):
        name = self.some_file(data)
        seeds = self.on_disk[name]
        self.put(name, [*seeds[:at], *new, *seeds[at + cut :]] or [0])
        self.sync(data.draw(st.booleans()))

    @precondition(lambda self: self.on_disk)
    @rule(data=st.data(), copy=st.booleans(), then_sync=st.booleans())
    def move_or_copy_a_file(self, data, copy, then_sync):
        name = self.some_file(data)
        target = data.draw(NAMES.filter(lambda other: other != name and other[-3:] == name[-3:]))
        self.put(target, self.on_disk[name])
        if not copy:
            (self.folder / name).unlink()
            del self.on_disk[name]
        self.sync(then_sync)

    @precondition(lambda self: self.on_disk)
    @rule(data=st.data(), then_sync=st.booleans())
    def rename_a_folder(self, data, then_sync):
        old, new = self.some_file(data).rpartition("/")[0], f"t/moved{next(self.numbers)}"
        (self.folder / old).rename(self.folder / new)
        self.on_disk = {name.replace(f"{old}/", f"{new}/"): seeds for name, seeds in self.on_disk.items()}
        self.sync(then_sync)

    @precondition(lambda self: self.on_disk)
    @rule(data=st.data(), then_sync=st.booleans())
    def delete_a_file(self, data, then_sync):
        name = self.some_file(data)
        (self.folder / name).unlink()
        del self.on_disk[name]
        self.sync(then_sync)

    # Changes to the corpus

    @rule(wanted=st.just(True))
    def sync(self, wanted):
        if wanted:
            foreseen = self.corpus.ingest(self.folder / "t", sync=True, dry_run=True)
            assert self.corpus.ingest(self.folder / "t", sync=True).equals(foreseen)
            self.in_corpus = dict(self.on_disk)
            self.equals_a_fresh_build()

    @precondition(lambda self: self.on_disk and self.in_corpus.keys() <= self.on_disk.keys())
    @rule(data=st.data())
    def ingest_one_file(self, data):
        name = self.some_file(data)
        self.corpus.ingest(self.folder / name)
        self.in_corpus[name] = self.on_disk[name]
        self.equals_a_fresh_build()

    @precondition(lambda self: self.in_corpus)
    @rule(data=st.data())
    def remove(self, data):
        name = data.draw(st.sampled_from(sorted(self.in_corpus)))
        self.corpus.remove(name)
        del self.in_corpus[name]
        self.equals_a_fresh_build()

    @precondition(lambda self: self.in_corpus)
    @rule(method=st.sampled_from(["tag", "classes"]))
    def run_method(self, method):
        with self.make(contents(self.in_corpus)) as fresh:
            assert rows(getattr(self.corpus, method)(preset="paper")) == rows(getattr(fresh, method)(preset="paper"))
        self.equals_a_fresh_build()

    @rule()
    def back_up(self):
        path = self.folder / f"backup{next(self.numbers)}.lexdb"
        self.corpus.backup(path)
        self.backups.append((path, dict(self.in_corpus)))

    @rule(data=st.data())
    def restore(self, data):
        path, files = data.draw(st.sampled_from(self.backups))
        self.corpus.close()
        self.corpus = lexdb.open(shutil.copy(path, self.corpus.path))
        self.in_corpus = dict(files)
        self.equals_a_fresh_build()

    @rule(compact=st.booleans())
    def reopen(self, compact):
        if compact:
            self.corpus.compact()
        self.corpus.close()
        self.corpus = lexdb.open(self.corpus.path)
        self.equals_a_fresh_build()


def test_any_history_equals_a_fresh_build(make):
    examples = max(8, settings().max_examples // 50)
    run_state_machine_as_test(
        lambda: History(make), settings=settings(max_examples=examples, stateful_step_count=14, phases=[Phase.generate])
    )
