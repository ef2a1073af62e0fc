"""A source that fails, lies or leads elsewhere."""

import threading
import time
from contextlib import closing

import pytest
from django.core.management import CommandError
from django.db import connection

from apps.core import limits
from apps.core.exclusion import one_at_a_time
from apps.importing import writing
from tests.importing.mock_dataverse import ALIAS, TOKEN, error, ok, serving, version
from tests.support.api import data
from tests.support.disk import files_on_disk
from tests.support.files import contents


def in_turn(*answers):
    """A fault that gives these answers, and then ends."""
    waiting = list(answers)
    return lambda asked: waiting and waiting.pop(0)


def test_passing_failures_are_retried_after_growing_waits(source, run, here, guest, monkeypatch):
    waits, file = [], source.file("a.txt", b"whole")
    monkeypatch.setattr(time, "sleep", waits.append)
    dataset, pid = source.add_dataset(version("1.0", [file]))
    source.faults[f"datasets/{dataset}/versions"] = in_turn(error(429, **{"Retry-After": 7}))
    cut_off, garbled = (200, {"Content-Length": 5}, b"wh"), (200, {}, b"whale")
    source.faults[source.path_of(file)] = in_turn(error(503), cut_off, garbled)
    before = files_on_disk()

    run("--retries=3")

    assert waits == [7, 1, 2, 0]
    assert contents(guest, here(pid)) == {"a.txt": b"whole"}
    assert len(files_on_disk() - before) == 1


@pytest.mark.parametrize(
    "answer",
    [error(404), error(500), (200, {}, b"x" * 2**21), (302, {"Location": "file:///none"}, b""), (302, {}, b"")],
    ids=["missing", "failing", "endless", "redirected to a file", "redirected nowhere"],
)
def test_a_bad_file_holds_back_its_dataset_alone(source, run, here, guest, answer):
    good, bad = source.file("good.txt", b"good"), source.file("bad.txt")
    _, pid = source.add_dataset(version("1.0", [good, bad]))
    _, other = source.add_dataset(version("1.0"))
    source.faults[source.path_of(bad)] = in_turn(answer)

    run(status=4)
    assert (here(pid), bool(here(other))) == (None, True)

    run()
    assert len(contents(guest, here(pid))) == 2
    assert source.downloads().count(source.path_of(good)) == 1


def test_damaged_files_are_left_out_on_request(source, run, here, guest):
    files = [source.file("good.txt", b"good"), source.file("unsummed.txt", checksum={"type": "MD5", "value": "n/a"})]
    _, pid = source.add_dataset(version("1.0", files))

    assert "Files left out (1)" in run("--skip-damaged", status=3)

    assert contents(guest, here(pid)) == {"good.txt": b"good"}


@pytest.mark.parametrize(
    "answer",
    [
        (200, {}, b"<html>Sign in</html>"),
        (200, {}, b"\xff\xfe\x00"),
        (200, {}, b"[" * 5000),
        ok(None),
        ok([None]),
        ok([]),
        ok([version("1.0"), version("1.0")]),
        ok([version("1.0", title="nul \0")]),
        ok([version("1.0", title="lone \ud800")]),
        *(
            ok([version("1.0", beside=change)])
            for change in [
                {"versionState": "SECRET"},
                {"versionNumber": 10**30},
                {"versionNumber": None},
                {"releaseTime": "0001-01-01T00:00:00+14:00"},
                {"license": {"name": "x", "uri": "javascript:alert(1)"}},
                {"license": 5},
            ]
        ),
    ],
    ids=lambda answer: "",
)
def test_a_malformed_dataset_fails_alone_with_a_reason(source, run, here, answer):
    dataset, pid = source.add_dataset(version("1.0"))
    _, other = source.add_dataset(version("1.0"))
    source.faults[f"datasets/{dataset}/versions"] = lambda asked: answer

    report = run(status=4)

    assert "See the log" not in report
    assert (here(pid), bool(here(other))) == (None, True)


@pytest.mark.parametrize("change", [{"restricted": None}, {"dataFile": {"id": 1, "embargo": {"dateAvailable": "?"}}}])
def test_a_file_whose_access_is_unclear_fails_its_dataset(source, run, here, change):
    _, pid = source.add_dataset(version("1.0", [source.file("a.txt") | change]))
    assert "cannot be read" in run("--skip-damaged", status=4)
    assert here(pid) is None


def test_an_answer_past_the_limit_is_refused(source, run, monkeypatch):
    monkeypatch.setattr(limits, "IMPORT_ANSWER_BYTES", 5000)
    source.add_dataset(version("1.0", title="long " * 1000))
    assert "at most 5,000 bytes" in run(status=4)


def test_an_answer_with_too_many_lists_fails_its_dataset_alone(source, run, here, monkeypatch):
    monkeypatch.setattr(limits, "IMPORT_ANSWER_CONTAINERS", 200)
    _, crowded = source.add_dataset(version("1.0", [source.file(f"{n}.txt") for n in range(200)]))
    _, plain = source.add_dataset(version("1.0"))

    assert "holds more than 200 lists and objects" in run(status=4)
    assert (here(crowded) is None, here(plain) is None) == (True, False)


def test_a_failure_in_the_midst_of_writing_leaves_nothing(source, run, here, guest, monkeypatch):
    _, pid = source.add_dataset(version("1.0", [source.file("a.txt", b"a")]))
    with monkeypatch.context() as patch:
        patch.setattr(writing, "record_event", lambda *arguments, **detail: 1 / 0)
        run(status=4)
    assert here(pid) is None
    assert "Files: 0 fetched" in run()
    assert contents(guest, here(pid)) == {"a.txt": b"a"}


def test_a_tree_that_loops_is_walked_once(source, run):
    inner = source.add_dataverse(source.top, "inner")
    source.contents[inner].append({"type": "dataverse", "id": source.top, "title": "Again"})
    assert "Dataverses: 2 created" in run()


def test_a_taken_alias_or_pid_is_left_alone(source, run, admin, dataset):
    source.add_dataset(version("1.0"), parent=source.add_dataverse(source.top, admin.create_dataverse()))
    source.add_dataset(version("1.0", title="Theirs"), identifier=admin.pid(dataset).partition("/")[2])
    before = admin.version(dataset)

    report = run(status=4)

    assert "already exists" in report
    assert "Another dataset here has this PID" in report
    assert admin.version(dataset) == before


def test_an_outage_ends_the_run_instead_of_failing_every_dataset(source, run):
    first, second = (source.add_dataset(version("1.0"))[0] for _ in range(2))
    source.faults |= dict.fromkeys([f"datasets/{first}/versions", "info/version"], lambda asked: error(503))
    with pytest.raises(CommandError, match="503"):
        run()
    assert not [asked for asked in source.asked if f"datasets/{second}" in asked.path]


def test_the_token_stays_behind_on_a_redirect_to_storage(source, run, here, guest):
    seen, file = [], source.file("a.txt", b"from the bucket")
    _, pid = source.add_dataset(version("1.0", [file]))
    with serving(lambda asked: seen.append(asked) or (200, {}, b"from the bucket")) as bucket:
        headers = {"Location": f"{bucket}/key?X-Amz-Signature=a%2Fb", "Set-Cookie": "JSESSIONID=session; Path=/"}
        source.faults[source.path_of(file)] = lambda asked: (303, headers, b"")
        run()

    assert contents(guest, here(pid)) == {"a.txt": b"from the bucket"}
    assert [asked.query for asked in seen] == [{"X-Amz-Signature": "a/b"}]
    assert not {"X-Dataverse-key", "Cookie", "Authorization"} & set(seen[0].headers)


def test_another_private_host_is_asked_only_when_named(source, run):
    seen, file = [], source.file("a.txt", b"a")
    source.add_dataset(version("1.0", [file]))
    with serving(lambda asked: seen.append(asked) or (200, {}, b"a")) as bucket:
        location = bucket.replace("127.0.0.1", "localhost")
        source.faults[source.path_of(file)] = lambda asked: (303, {"Location": location}, b"")
        assert "--storage-host" in run(status=4)
        assert seen == []
        run("--storage-host=localhost")


def test_the_api_is_not_followed_to_another_site(source, run):
    seen = []
    with serving(lambda asked: seen.append(asked) or ok({})) as other:
        source.faults[f"dataverses/{ALIAS}"] = lambda asked: (301, {"Location": other}, b"")
        with pytest.raises(CommandError, match="Give that as the URL"):
            run()
    assert seen == []


def test_the_token_is_not_shown_when_the_source_echoes_it(source, run, tmp_path):
    with pytest.raises(CommandError, match=r"401: 'Bad api key \[redacted\]'"):
        run(token="a-mistyped-token")
    source.add_dataset(version("1.0", subject=[TOKEN]))
    (tmp_path / "token").write_text(f"{TOKEN}\r\n")
    assert TOKEN not in run(f"--token-file={tmp_path / 'token'}", token="not-this-one", status=3)


@pytest.mark.parametrize("form", ["{host}", "ftp://{host}", "http://me:secret@{host}", "http://{host}/?key=secret"])
def test_a_url_that_is_not_plain_is_refused_unechoed(source, import_from, form):
    with pytest.raises(CommandError, match="Give the source as") as refusal:
        import_from(form.format(host=source.url.removeprefix("http://")), token=TOKEN)
    assert "secret" not in str(refusal.value)
    assert source.asked == []


def test_an_unpublished_target_is_refused(run, admin):
    alias = admin.create_dataverse(published=False)
    with pytest.raises(CommandError, match="Publish it"):
        run(f"--into={alias}")
    assert data(admin.get(f"dataverses/{alias}/contents")) == []


def test_two_imports_do_not_run_at_once(source, other_import, run):
    with pytest.raises(CommandError, match="Another import"):
        run()
    assert source.asked == []


@pytest.fixture
def other_import(db):
    """Held by another thread, and so on PostgreSQL by another connection."""

    def hold():
        with closing(connection), one_at_a_time("import"):
            taken.set()
            done.wait(60)

    taken, done = threading.Event(), threading.Event()
    holder = threading.Thread(target=hold)
    holder.start()
    taken.wait(60)
    yield
    done.set()
    holder.join()
