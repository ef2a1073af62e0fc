"""A dataset's files, its statement, and publishing and deleting it."""

import hashlib
from base64 import b64encode

import pytest

from tests.support.api import data
from tests.support.disk import files_on_disk
from tests.support.sword import ATOM_ENTRY, COMPLETE, ZIP, Sword, document, entry, summary, zipped

PACKAGE = zipped({"a.txt": b"a"})
MD5 = hashlib.md5(PACKAGE)


def paths(version):
    return sorted(f"{file.get('directoryLabel', '')}/{file['label']}" for file in version["files"])


def test_a_zip_is_unpacked_and_each_file_is_deleted_at_its_address_in_the_statement(admin, sword, pid, latest):
    sword.add(pid, {"raw/relevé 100%.txt": b"levels", "notes.txt": b"notes"})
    assert paths(latest(pid)) == ["/notes.txt", "raw/relevé 100%.txt"]
    notes, levels = document(sword.get(f"statement/study/{pid}")).findall("{*}entry")
    assert admin.get(notes.find("{*}link").get("href")).content == b"notes"

    deleted = sword.delete(levels.find("{*}content").get("src"))

    assert (deleted.status_code, deleted.content) == (204, b"")
    assert paths(latest(pid)) == ["/notes.txt"]


@pytest.mark.parametrize(
    ("headers", "stored"),
    [
        (ZIP | {"Content-Disposition": "attachment; filename=/home/me/package"}, "/a.txt"),
        (ZIP | {"Content-MD5": MD5.hexdigest().upper()}, "/a.txt"),
        (ZIP | {"Content-MD5": b64encode(MD5.digest()).decode()}, "/a.txt"),
        ({"Content-Disposition": 'attachment; filename="as is.zip"'}, "/as is.zip"),
        ({"Content-Disposition": "attachment; filename*=UTF-8''mar%C3%A9e.zip"}, "/marée.zip"),
    ],
)
def test_the_headers_say_how_a_body_is_stored(sword, pid, latest, headers, stored):
    document(sword.post(f"edit-media/study/{pid}", content=PACKAGE, headers=headers), 201)
    assert paths(latest(pid)) == [stored]


@pytest.mark.parametrize(
    ("body", "headers", "status", "cause"),
    [
        (b"no zip", ZIP, 400, "damaged"),
        (zipped({"fine.txt": b"a", "../out.txt": b"b"}), ZIP, 400, "out.txt"),
        (PACKAGE, {}, 400, "Content-Disposition"),
        (PACKAGE, ZIP | {"Content-MD5": "0" * 32}, 412, MD5.hexdigest()),
        (PACKAGE, ZIP | {"Packaging": "http://purl.org/net/sword/package/METSDSpaceSIP"}, 415, "SimpleZip"),
        (PACKAGE, ZIP | {"Content-Type": "multipart/related; boundary=a"}, 415, "--data-binary"),
        (bytes(1001), ZIP, 413, "1,000 bytes"),
    ],
    ids=["not a zip", "escaping", "nameless", "checksum", "packaging", "multipart", "large"],
)
def test_a_bad_deposit_leaves_nothing(admin, sword, pid, latest, body, headers, status, cause):
    admin.set_setting(":MaxFileUploadSizeInBytes", "1000")
    before = files_on_disk()
    assert cause in summary(sword.post(f"edit-media/study/{pid}", content=body, headers=headers), status)
    assert (latest(pid)["files"], files_on_disk()) == ([], before)


def test_a_zip_larger_than_any_other_body_arrives_in_chunks(live):
    sword, content = Sword(live.admin), bytes(range(256)) * 50_000
    pid, package = sword.create(), zipped({"large.bin": content})
    chunks = (package[start : start + 2**16] for start in range(0, len(package), 2**16))

    document(sword.post(f"edit-media/study/{pid}", content=chunks, headers=ZIP), 201)

    link = document(sword.get(f"statement/study/{pid}")).find("{*}entry/{*}link")
    assert live.admin.get(link.get("href")).content == content


def test_a_release_is_minor_unless_the_files_changed(sword, pid):
    def release():
        return sword.states(pid)["isMinorUpdate"], sword.publish(pid).findtext("{*}treatment")

    assert release() == ("true", "Published as version 1.0.")
    document(sword.put(f"edit/study/{pid}", content=entry(title="New"), headers=ATOM_ENTRY))
    assert release() == ("true", "Published as version 1.1.")
    sword.add(pid, {"a.txt": b"a"})
    assert release() == ("false", "Published as version 2.0.")
    assert "already released" in summary(sword.post(f"edit/study/{pid}", headers=COMPLETE), 400)


@pytest.mark.parametrize(("headers", "body"), [({}, b""), ({"In-Progress": "true"}, b""), (COMPLETE | ZIP, b"PK")])
def test_nothing_is_published_by_accident(sword, pid, headers, body):
    assert "In-Progress: false" in summary(sword.post(f"edit/study/{pid}", content=body, headers=headers), 400)
    assert sword.states(pid)["latestVersionState"] == "DRAFT"


def test_a_lock_shows_in_the_statement_and_stops_deposits(admin, sword, pid):
    assert sword.states(pid)["locked"] == "false"
    data(admin.post("datasets/:persistentId/lock/Workflow", params={"persistentId": pid}))
    assert sword.states(pid)["locked"] == "true"
    assert "lock" in summary(sword.post(f"edit-media/study/{pid}", content=PACKAGE, headers=ZIP), 400)


def test_delete_removes_a_draft_and_never_a_release(sword, pid):
    assert sword.delete(f"edit/study/{pid}").status_code == 204
    summary(sword.get(f"edit/study/{pid}"), 404)

    sword.publish(published := sword.create())
    sword.add(published, {"a.txt": b"a"})
    assert sword.delete(f"edit/study/{published}").status_code == 204
    assert "published" in summary(sword.delete(f"edit/study/{published}"), 400)
    assert sword.states(published)["latestVersionState"] == "RELEASED"


def test_a_stranger_sees_only_what_is_published(sword, stranger, pid):
    reads = [f"edit/study/{pid}", f"statement/study/{pid}"]
    assert [Sword(stranger).get(path).status_code for path in reads] == [403, 403]
    sword.publish(pid)
    document(sword.put(f"edit/study/{pid}", content=entry(title="Secret"), headers=ATOM_ENTRY))
    sword.add(pid, {"secret.txt": b"a"})

    for shown in (document(Sword(stranger).get(path)) for path in reads):
        assert (shown.findtext("{*}title"), shown.findall("{*}entry")) == ("Tide gauge readings", [])


def test_a_stranger_changes_nothing(sword, stranger, pid, latest):
    sword.add(pid, {"a.txt": b"a"})
    before, other = latest(pid), Sword(stranger)
    answers = [
        other.put(f"edit/study/{pid}", content=entry(title="Taken"), headers=ATOM_ENTRY),
        other.post(f"edit/study/{pid}", headers=COMPLETE),
        other.delete(f"edit/study/{pid}"),
        other.post(f"edit-media/study/{pid}", content=PACKAGE, headers=ZIP),
        other.delete(f"edit-media/file/{before['files'][0]['dataFile']['id']}"),
    ]
    assert [answer.status_code for answer in answers] == [403] * 5
    assert latest(pid) == before
