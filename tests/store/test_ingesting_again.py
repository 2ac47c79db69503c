"""Files are edited, moved and deleted, and the corpus follows: here, and through a server."""

import json
import os
import shutil
import threading
import zipfile

import pytest
from helpers import Server, column, jsonl, rows, run, state, texts

import lexdb

RIVER, BRIDGE, STORM = "The river rose early.", "A bridge opened today.", "No storm came."
EDITED = "The river rose late."


class Project:
    """A folder with a corpus in it, and texts under it."""

    def __init__(self, folder, corpus):
        self.folder, self.corpus = folder, corpus

    def write(self, files):
        for name, content in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(content, "utf-8")

    def ingest(self, *names, **options):
        """Return the counts of documents that are not 0."""
        [summary] = self.corpus.ingest([self.folder / name for name in names], **options).to_pylist()
        return {key: count for key, count in summary.items() if count and key not in ("sentences", "tokens")}

    def add(self, files, **options):
        self.write(files)
        return self.ingest(*files, **options)

    def contents(self):
        query = """SELECT name, string_agg(text, ' ' ORDER BY sent_id)
                   FROM documents JOIN sentences USING (doc_id) GROUP BY name"""
        return dict(rows(self.corpus.sql(query)))

    def metadata(self):
        return {name: json.loads(meta) for name, meta in rows(self.corpus.sql("SELECT name, meta FROM documents"))}


@pytest.fixture
def project(make):
    corpus = make()
    return Project(corpus.path.parent, corpus)


@pytest.fixture(scope="module")
def shared_server(blank, tmp_path_factory):
    with Server(shutil.copy(blank, tmp_path_factory.mktemp("again") / "test.lexdb")) as server:
        yield server


@pytest.fixture(params=["local", "remote"])
def anywhere(request):
    """The same, opened as a file and reached through a server."""
    if request.param == "local":
        yield request.getfixturevalue("project")
        return
    server = request.getfixturevalue("shared_server")
    with lexdb.connect(server.url) as remote:
        yield Project(server.path.parent, remote)
        remote.remove("*")
    for path in server.path.parent.iterdir():
        if ".lexdb" not in path.name:
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def records(*sentences):
    return jsonl(*({"text": sentence} for sentence in sentences))


# Edited files


@pytest.mark.parametrize(
    "name, content",
    [
        ("c.jsonl", records),
        ("c.csv", lambda *sentences: "text\n" + "\n".join(sentences)),
        ("c.jsonl", lambda *sentences: jsonl(*({"id": s[:5], "text": s} for s in sentences))),
        ("c.vrt", lambda *sentences: "".join(f"<doc>\n{s.replace(' ', chr(10))}\n</doc>\n" for s in sentences)),
    ],
    ids=["jsonl", "csv", "ids", "vertical"],
)
def test_a_deleted_record_goes_and_the_others_stay_where_they_are(project, make, name, content):
    project.add({name: content(RIVER, BRIDGE, STORM)})
    assert project.add({name: content(BRIDGE, STORM)}) == {"unchanged": 2, "removed": 1}
    assert state(project.corpus) == state(make({name: content(BRIDGE, STORM)}))
    assert column(project.corpus, "SELECT doc_id FROM documents ORDER BY 1") == [1, 2]


def test_equal_records_are_counted_as_often_as_the_file_has_them(project):
    project.add({"c.jsonl": records("Yes.", "Yes.", "No.", "Yes.")})
    assert project.add({"c.jsonl": records("No.", "Yes.", "Yes.")}) == {"unchanged": 3, "removed": 1}
    assert project.contents() == {"c.jsonl#1": "No.", "c.jsonl#2": "Yes.", "c.jsonl#3": "Yes."}


def test_an_emptied_file_loses_its_documents_but_an_unreadable_one_does_not(project):
    project.add({"t/a.jsonl": records(RIVER), "t/b.jsonl": records(BRIDGE, STORM)})
    project.write({"t/a.jsonl": "", "t/b.jsonl": records(BRIDGE) + "{broken"})
    assert project.ingest("t", skip_bad=True, sync=True) == {"removed": 1, "bad_files": 1}
    assert texts(project.corpus) == [BRIDGE, STORM]


def test_an_archive_replaces_all_of_its_members(project):
    for members in {"a.txt": RIVER, "b.txt": BRIDGE, "c.txt": STORM}, {"a.txt": RIVER, "d/b.txt": BRIDGE}:
        with zipfile.ZipFile(project.folder / "all.zip", "w") as archive:
            for name, text in members.items():
                archive.writestr(name, text)
        project.ingest("all.zip", meta=f"n={len(members)}" if "c.txt" in members else ())
    assert project.contents() == {"all.zip/a.txt": RIVER, "all.zip/d/b.txt": BRIDGE}
    assert list(project.metadata().values()) == [{"n": 3}] * 2
    (project.folder / "all.zip").rename(project.folder / "other.zip")
    assert project.ingest("other.zip") == {"moved": 2}


def test_a_record_that_moves_to_another_file_keeps_its_id(project):
    first, second = {"id": 1, "text": RIVER}, {"id": 2, "text": BRIDGE}
    project.add({"a.jsonl": jsonl(first, second)})
    assert project.add({"a.jsonl": jsonl(first), "b.jsonl": jsonl(second)}) == {"unchanged": 1, "moved": 1}
    assert rows(project.corpus.sql("SELECT name, source FROM documents ORDER BY 1")) == [
        ("1", "a.jsonl"),
        ("2", "b.jsonl"),
    ]


def test_a_pipe_adds_to_what_it_brought_before(project):
    os.mkfifo(pipe := project.folder / "pipe.jsonl")
    for sentence in RIVER, BRIDGE, RIVER:
        threading.Thread(target=pipe.write_text, args=[records(sentence)]).start()
        project.ingest("pipe.jsonl")
    assert texts(project.corpus) == [RIVER, BRIDGE]


# Moved files, copies, and files that have gone


def test_a_renamed_folder_is_followed_with_its_edits_and_losses(anywhere, caplog):
    same = {f"sub/{n}.txt": f"Text {n}." for n in range(3)}
    anywhere.add({f"old/{name}": text for name, text in (same | {"a.txt": RIVER, "b.txt": BRIDGE}).items()}, meta="k=1")
    (anywhere.folder / "old").rename(anywhere.folder / "new")
    anywhere.write({"new/a.txt": EDITED})
    (anywhere.folder / "new/b.txt").unlink()
    assert anywhere.ingest("new", sync=True) == {"moved": 3, "replaced": 1, "removed": 1}
    assert anywhere.contents() == {f"new/{name}": text for name, text in (same | {"a.txt": EDITED}).items()}
    assert list(anywhere.metadata().values()) == [{"k": 1}] * 4
    assert "old/a.txt to new/a.txt" in caplog.text


def test_a_folder_outside_the_corpus_is_followed_and_synced(anywhere, tmp_path):
    anywhere.add({tmp_path / "old/a.txt": RIVER, tmp_path / "old/b.txt": BRIDGE})
    (tmp_path / "old").rename(tmp_path / "new")
    assert anywhere.ingest(tmp_path / "new") == {"moved": 2}
    (tmp_path / "new/b.txt").unlink()
    assert anywhere.ingest(tmp_path / "new", sync=True) == {"unchanged": 1, "removed": 1}
    assert anywhere.contents() == {f"{tmp_path}/new/a.txt": RIVER}


def test_a_move_keeps_the_tags_and_the_results_current(project):
    project.add({"old/a.txt": RIVER})
    project.corpus.tag(preset="paper")
    tagged = project.corpus.sql("FROM tokens ORDER BY cpos")
    (project.folder / "old/a.txt").rename(project.folder / "b.txt")
    assert project.ingest("b.txt") == {"moved": 1}
    assert project.corpus.sql("FROM tokens ORDER BY cpos").equals(tagged)
    assert column(project.corpus, "SELECT stale FROM runs") == [False]


@pytest.mark.parametrize("target", ["../elsewhere", "t", ".."])
def test_a_moved_corpus_knows_its_files_even_when_they_are_edited(project, target):
    project.add({"t/a.txt": RIVER})
    project.corpus.close()
    (project.folder / target).mkdir(exist_ok=True)
    with lexdb.open(shutil.move(project.corpus.path, project.folder / target)) as project.corpus:
        assert project.add({"t/a.txt": BRIDGE}) == {"replaced": 1}
        assert texts(project.corpus) == [BRIDGE]


def test_a_folder_that_has_become_a_link_is_not_doubled(project):
    project.add({"old/a.txt": RIVER})
    (project.folder / "old").rename(project.folder / "new")
    (project.folder / "old").symlink_to("new")
    assert project.ingest("old") == {"moved": 1}
    assert project.ingest("new") == {"unchanged": 1}


def test_a_copy_is_added_and_reported_and_may_go_again(anywhere, caplog):
    anywhere.add({"t/a.txt": RIVER})
    assert anywhere.add({"t/a (1).txt": RIVER.replace(" ", "\n")}) == {"added": 1, "duplicates": 1}
    assert "t/a (1).txt (as t/a.txt)" in caplog.text
    (anywhere.folder / "t/a (1).txt").unlink()
    assert anywhere.ingest("t") == {"unchanged": 1, "gone": 1}


def test_a_copy_of_records_with_ids_is_counted_once(project):
    content = jsonl({"id": 1, "text": RIVER})
    for _ in range(2):
        assert project.add({"a.jsonl": content, "b.jsonl": content})["duplicates"] == 1
    assert project.ingest("b.jsonl") == {"unchanged": 1, "duplicates": 1}
    assert rows(project.corpus.sql("SELECT name, source FROM documents")) == [("1", "a.jsonl")]


def test_files_that_have_gone_are_reported_until_sync_removes_them(anywhere, caplog):
    anywhere.add({"t/a.txt": RIVER, "t/b.txt": BRIDGE, "t2/c.txt": STORM})
    (anywhere.folder / "t/b.txt").unlink()
    shutil.rmtree(anywhere.folder / "t2")
    assert anywhere.ingest("t") == {"unchanged": 1, "gone": 1}
    assert "t/b.txt. Their remaining documents stay; --sync removes them" in caplog.text
    assert anywhere.ingest("t", sync=True) == {"unchanged": 1, "removed": 1}
    (anywhere.folder / "t/a.txt").unlink()
    assert anywhere.ingest("t", sync=True) == {"removed": 1}
    assert anywhere.contents() == {"t2/c.txt": STORM}


def test_sync_keeps_to_its_glob_and_to_files_that_are_really_gone(project):
    project.add({"t/a.txt": "A.", "t/b.txt": "B.", "t/c.md": "C.", "t/.hidden.txt": "D.", "t/.cafe\u0301  x.txt": "E."})
    for name in "t/b.txt", "t/c.md":
        (project.folder / name).unlink()
    assert project.ingest("**/*.txt", sync=True) == {"unchanged": 1, "removed": 1}
    assert project.ingest("t", sync=True) == {"unchanged": 1, "removed": 1}
    assert texts(project.corpus) == ["A.", "D.", "E."]


def test_batches_that_are_uploaded_under_one_name_add_up_unless_synced(shared_server):
    for number, sync, expected in (1, False, ["1"]), (2, False, ["1", "2"]), (3, True, ["3"]):
        upload = shared_server.upload("batch.jsonl", jsonl({"id": number, "text": f"Text {number}."})).json()["upload"]
        shared_server.post("ingest", paths=[upload], sync=sync).raise_for_status()
        assert shared_server.post("sql", query="SELECT list(name ORDER BY name) FROM documents").json()["rows"] == [
            [expected]
        ]
    shared_server.post("remove", names="*").raise_for_status()


def test_an_upload_with_the_name_of_a_folder_replaces_nothing_in_it(shared_server):
    for name, text in ("notes/a.txt", RIVER), ("notes", BRIDGE):
        shared_server.post("ingest", paths=[shared_server.upload(name, text).json()["upload"]])
    assert [name for name, _ in shared_server.post("remove", names="*").json()["rows"]] == ["notes/a.txt", "notes"]


def test_sync_spares_what_a_browser_uploaded(shared_server):
    upload = shared_server.upload("dropped.txt", RIVER).json()["upload"]
    shared_server.post("ingest", paths=[upload]).raise_for_status()
    with lexdb.connect(shared_server.url) as remote:
        assert Project(shared_server.path.parent, remote).ingest(".", sync=True) == {}
        assert remote.remove("*")["removed"].to_pylist() == ["dropped.txt"]


@pytest.mark.parametrize(
    "old, new",
    [
        (
            {"2020/licence.txt": "Free.", "2020/report.txt": RIVER},
            {"2021/licence.txt": "Free.", "2021/report.txt": STORM},
        ),
        ({"2020/jan.jsonl": records(RIVER, "One.", "Two.")}, {"2021/feb.jsonl": records("One.", "Two.", STORM)}),
        ({"2020/all.jsonl": records(RIVER, "Yes.", "No.")}, {"2021/all.jsonl": records("Yes.", STORM)}),
        (
            {"2020/a.txt": "Free.", "2020/b.txt": "Read me.", "2020/talk.txt": RIVER},
            {"2021/a.txt": "Free.", "2021/b.txt": "Read me.", "2021/talk.txt": STORM},
        ),
        ({"2020/all.jsonl": records("Yes.", "No.", RIVER)}, {"2021/all.jsonl": records("Yes.", "No.", STORM)}),
        ({"2020/all.csv": f"text,by\n{RIVER},Ann\n"}, {"2021/all.csv": f"text,by\n{RIVER},Bo\n{STORM},Bo\n"}),
    ],
    ids=["folder", "overlap", "one record", "most of a folder", "most records", "other metadata"],
)
def test_a_deleted_file_that_only_resembles_a_new_one_is_not_lost(project, old, new):
    project.add(old)
    shutil.rmtree(project.folder / "2020")
    project.write(new)
    assert project.ingest("2021").keys().isdisjoint(["replaced", "removed"])
    assert {RIVER, STORM} <= set(texts(project.corpus))


def test_what_a_moved_folder_has_lost_is_reported_until_it_is_synced(project):
    project.add({"t/a.txt": RIVER, "t/b.txt": BRIDGE, "t/c.jsonl": records("One.", "Two.")})
    (project.folder / "t").rename(project.folder / "u")
    project.write({"u/c.jsonl": records("Two.")})
    (project.folder / "u/b.txt").unlink()
    assert project.ingest("u") == {"moved": 2, "gone": 2}
    assert project.ingest("u") == {"unchanged": 2, "gone": 2}
    assert project.ingest("u", sync=True) == {"unchanged": 2, "removed": 2}
    assert project.contents() == {"u/a.txt": RIVER, "u/c.jsonl#1": "Two."}


def test_files_that_take_each_others_names_keep_their_metadata(project, caplog):
    project.add({"t/1.txt": RIVER, "t/2.txt": BRIDGE}, metadata=[{"file": 1, "by": "Ann"}, {"file": 2, "by": "Bo"}])
    assert project.add({"t/1.txt": STORM, "t/2.txt": RIVER, "t/3.txt": BRIDGE}) == {"added": 1, "moved": 2}
    assert project.metadata() == {"t/1.txt": {}, "t/2.txt": {"by": "Ann"}, "t/3.txt": {"by": "Bo"}}
    assert "were given, by (1): t/1.txt" in caplog.text


# Names


def test_a_path_has_one_name_from_any_folder(anywhere, tmp_path, monkeypatch):
    anywhere.write({"t/a.txt": RIVER, tmp_path / "far/a.txt": BRIDGE})
    for folder in anywhere.folder / "t", tmp_path / "far":
        monkeypatch.chdir(folder)
        anywhere.corpus.ingest("a.txt")
        anywhere.corpus.ingest(f"../{folder.name}/.")
    assert anywhere.contents() == {"t/a.txt": RIVER, f"{tmp_path}/far/a.txt": BRIDGE}
    (tmp_path / "far/a.txt").unlink()
    assert anywhere.corpus.remove("a.txt")["removed"].to_pylist() == [f"{tmp_path}/far/a.txt"]


def test_files_whose_names_differ_only_in_spelling_are_both_kept(project):
    project.write({"t/caf\u00e9.txt": RIVER, "t/cafe\u0301.txt": BRIDGE})
    assert project.ingest("t") == {"added": 2}
    assert project.ingest("t") == {"unchanged": 2}


# Metadata


def test_given_metadata_outlasts_edits_and_can_be_changed(anywhere):
    anywhere.write({"t/a.txt": RIVER, "t/m.csv": "file,year,by\na,2001,Ann\n"})
    anywhere.ingest("t", metadata=anywhere.folder / "t/m.csv")
    assert anywhere.ingest("t/a.txt", meta="batch=1") == {"updated": 1}
    assert anywhere.ingest("t/a.txt") == {"unchanged": 1}
    assert anywhere.add({"t/a.txt": BRIDGE}) == {"replaced": 1}
    assert anywhere.metadata() == {"t/a.txt": {"year": 2001, "by": "Ann", "batch": 1}}
    anywhere.ingest("t/a.txt", meta="batch=", metadata=[{"file": "a.txt", "year": 2002, "by": None}])
    assert anywhere.metadata() == {"t/a.txt": {"year": 2002}}


def test_a_files_own_metadata_follows_the_file_unless_it_was_overruled(project):
    project.add({"c.jsonl": jsonl({"id": 1, "text": RIVER, "year": 1, "by": "Ann", "old": 1})}, meta="year=2")
    project.add({"c.jsonl": jsonl({"id": 1, "text": RIVER, "year": 3, "by": "Bo"})})
    assert project.metadata() == {"1": {"id": 1, "year": 2, "by": "Bo"}}
    project.ingest("c.jsonl", meta="year=")
    assert project.metadata()["1"]["year"] == 3


def test_metadata_stays_with_its_record_when_rows_shift(project, caplog):
    table = [{"name": f"c.jsonl#{n}", "code": n} for n in (1, 2, 3, 4)]
    project.add({"c.jsonl": records("A.", "B.", "C.", "D.")}, metadata=table, meta="batch=1")
    project.add({"c.jsonl": records("B.", "C, edited.", "D.", "E.")})
    codes = [{"batch": 1, "code": code} for code in (2, 3, 4)]
    assert [meta for _, meta in sorted(project.metadata().items())] == [*codes, {"batch": 1}]
    assert "were given, code (1): c.jsonl#4" in caplog.text
    project.add({"c.jsonl": records("C, edited again.", "D.", "E.")})
    assert project.metadata()["c.jsonl#1"] == {"batch": 1}


@pytest.mark.parametrize("key", ["{folder}/t/a.txt", "{folder}/link/a.txt", "../t/a.txt", "{name}\\t\\a.txt", "t/a"])
def test_a_metadata_table_may_give_any_path(project, key):
    (project.folder / "link").symlink_to("t")
    table = [{"path": key.format(folder=project.folder, name=project.folder.name), "year": 2001}]
    project.add({"t/a.txt": RIVER}, metadata=table)
    assert project.metadata() == {"t/a.txt": {"year": 2001}}


# --existing and --dry-run

BEFORE = {"a.txt": RIVER, "c.jsonl": jsonl({"id": 1, "text": "One."}, {"id": 2, "text": "Two."})}
AFTER = {"a.txt": BRIDGE, "c.jsonl": jsonl({"id": 1, "text": "Uno."}, {"id": 3, "text": "Three."})}
OLD = {"a.txt": RIVER, "1": "One.", "2": "Two."}


@pytest.mark.parametrize(
    "existing, summary, contents",
    [
        ("replace", {"added": 1, "replaced": 2, "removed": 1}, {"a.txt": BRIDGE, "1": "Uno.", "3": "Three."}),
        ("keep", {"added": 3}, OLD | {"a.txt~2": BRIDGE, "c.jsonl#1": "Uno.", "3": "Three."}),
        ("skip", {"added": 1, "skipped": 2}, OLD | {"3": "Three."}),
    ],
)
def test_what_is_done_where_a_name_is_taken(project, existing, summary, contents):
    project.add(BEFORE)
    assert project.add(AFTER, existing=existing) == summary
    assert project.contents() == contents
    project.add(AFTER, existing=existing)
    assert project.contents() == contents


def test_versions_that_were_kept_outlast_a_plain_ingest(project):
    project.add({"a.txt": RIVER})
    project.add({"a.txt": BRIDGE}, existing="keep")
    assert project.add({"a.txt": STORM}) == {"replaced": 1}
    assert project.contents() == {"a.txt": RIVER, "a.txt~2": STORM}
    (project.folder / "a.txt").rename(project.folder / "b.txt")
    assert project.ingest("b.txt") == {"moved": 1}
    assert project.contents() == {"b.txt": RIVER, "b.txt~2": STORM}


def test_fail_refuses_changes_alone(project):
    project.add(BEFORE)
    assert project.add(BEFORE | {"b.txt": STORM}, existing="fail") == {"added": 1, "unchanged": 3}
    with pytest.raises(lexdb.InputError, match=r"a\.txt \(from a\.txt\).*--existing"):
        project.add(AFTER, existing="fail")
    assert project.contents() == OLD | {"b.txt": STORM}


def test_a_dry_run_tells_what_the_real_one_does_and_writes_nothing(anywhere, caplog):
    anywhere.add({f"t/{name}": content for name, content in (BEFORE | {"b.txt": STORM, "d.txt": "Moved."}).items()})
    anywhere.write({f"t/{name}": content for name, content in (AFTER | {"copy.txt": BRIDGE}).items()})
    (anywhere.folder / "t/b.txt").unlink()
    (anywhere.folder / "t/d.txt").rename(anywhere.folder / "t/e.txt")
    written = (anywhere.folder / "test.lexdb").stat().st_mtime_ns
    foreseen = anywhere.corpus.ingest(anywhere.folder / "t", sync=True, dry_run=True)
    assert (anywhere.folder / "test.lexdb").stat().st_mtime_ns == written
    for line in "Added (2): 3, t/copy.txt", "Replaced (2): t/a.txt, 1", "t/d.txt to t/e.txt", "removed (1): t/b.txt":
        assert line in caplog.text
    assert anywhere.corpus.ingest(anywhere.folder / "t", sync=True).equals(foreseen)


def test_a_dry_run_makes_no_corpus(tmp_path):
    (tmp_path / "a.txt").write_text(RIVER)
    done = run("ingest", "new.lexdb", "a.txt", "--dry-run", "--format", "json", cwd=tmp_path)
    assert json.loads(done.stdout)[0]["tokens"] == 5
    assert [path.name for path in tmp_path.iterdir()] == ["a.txt"]
