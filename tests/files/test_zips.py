import errno
import io
import random
import zipfile

import pytest

from apps.core import limits
from apps.files import storage
from tests.support.api import data, refusal
from tests.support.disk import files_on_disk
from tests.support.files import contents, unchanged, zip_of

MEMBERS = {"a.csv": b"x,y\n", "raw/2024/b.txt": b"b", "raw/empty": b""}


@pytest.fixture
def refused(admin, dataset):
    """Uploads a zip that must leave no row and no byte behind, and gives the message."""

    def upload(content, status=400):
        with unchanged(admin, dataset):
            return refusal(admin.upload(f"datasets/{dataset}/add", "all.zip", content), status)

    return upload


def test_a_zip_is_unpacked_with_its_folders_and_is_not_kept(admin, dataset):
    before = files_on_disk()
    admin.add_file(dataset, "ALL.ZIP", zip_of({"raw/": b"", **MEMBERS}))
    assert contents(admin, dataset) == MEMBERS
    assert len(files_on_disk() - before) == admin.get(f"datasets/{dataset}/files").json()["totalCount"] == 3


def test_every_member_gets_the_details_and_a_type_of_its_own(admin, dataset):
    details = {"directoryLabel": "top", "description": "Piers", "categories": ["Data"], "restrict": True}
    added = data(admin.upload(f"datasets/{dataset}/add", "all.zip", zip_of(MEMBERS), **details))["files"]
    assert [(file["directoryLabel"], file["dataFile"]["contentType"]) for file in added] == [
        ("top", "text/csv"),
        ("top/raw/2024", "text/plain"),
        ("top/raw", "application/octet-stream"),
    ]
    assert {(file["description"], *file["categories"], file["restricted"]) for file in added} == {
        ("Piers", "Data", True)
    }


@pytest.mark.parametrize(
    ("name", "query", "details"),
    [
        ("all.zip", "?unzip=false", {}),
        ("all.zip", "", {"unzip": False}),
        ("all.zip", "", {"unzip": "false"}),
        ("book.docx", "", {}),
    ],
)
def test_a_zip_is_kept_whole_on_request_or_under_another_extension(admin, dataset, name, query, details):
    data(admin.upload(f"datasets/{dataset}/add{query}", name, content := zip_of(MEMBERS), **details))
    assert contents(admin, dataset) == {name: content}


def test_an_unclear_wish_to_unzip_is_refused(admin, dataset):
    response = admin.upload(f"datasets/{dataset}/add", "all.zip", zip_of(MEMBERS), unzip=["no"])
    assert "unzip must be true or false" in refusal(response, 400)


def test_a_zip_in_a_zip_stays_packed(admin, dataset):
    admin.add_file(dataset, "outer.zip", zip_of(members := {"inner.zip": zip_of(MEMBERS)}))
    assert contents(admin, dataset) == members


def test_a_zip_with_no_files_is_kept_as_it_is(admin, dataset):
    admin.add_file(dataset, "all.zip", content := zip_of({"folder/": b""}))
    assert contents(admin, dataset) == {"all.zip": content}


def test_what_operating_systems_add_is_left_out(admin, dataset):
    litter = dict.fromkeys(["__MACOSX/a.txt", "raw/._a.txt", ".DS_Store", "raw/Thumbs.db"], b"litter")
    admin.add_file(dataset, "all.zip", zip_of({**litter, ".gitignore": b"kept"}))
    assert contents(admin, dataset) == {".gitignore": b"kept"}


@pytest.mark.parametrize(
    ("written", "path"),
    [
        ("潮/marée.txt", "潮/marée.txt"),
        ("潮/marée.txt".encode(), "潮/marée.txt"),
        ("marée.txt".encode("cp437"), "marée.txt"),
        (b"raw\\a.txt", "raw/a.txt"),
        (b"/etc/./a.txt", "etc/a.txt"),
    ],
    ids=["marked UTF-8", "unmarked UTF-8", "DOS", "backslashes", "absolute"],
)
def test_a_members_name_is_read_as_its_writer_meant_it(admin, dataset, written, path):
    if isinstance(written, str):
        content = zip_of({written: b"x"})
    else:  # zipfile would write no such name
        content = zip_of({"N" * len(written): b"x"}).replace(b"N" * len(written), written)
    admin.add_file(dataset, "all.zip", content)
    assert contents(admin, dataset) == {path: b"x"}


@pytest.mark.parametrize("name", ["../a.txt", "raw/../../a.txt", "..\\a.txt", "C:/a.txt", "raw/..", "a\nb", "a" * 256])
def test_an_unsafe_name_refuses_the_whole_zip(refused, name):
    assert f"member '{name[:80].replace(chr(92), '/')}" in refused(zip_of({**MEMBERS, name: b"x"}))


def test_too_many_members_are_refused_before_any_is_unpacked(admin, dataset, refused, monkeypatch):
    admin.set_setting(":ZipUploadFilesLimit", "2")
    admin.add_file(dataset, "two.zip", zip_of({"a": b"", "b": b"", "raw/": b"", ".DS_Store": b""}))
    content = zip_of(MEMBERS)
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda *_: pytest.fail("A member was opened."))
    assert refused(content).startswith("The number of files in the zip archive is over the limit (2).")


@pytest.mark.parametrize("limit", ["ZIP_EXPANDED_BYTES", "ZIP_RATIO_FROM_BYTES"])
def test_a_zip_that_would_expand_too_far_is_refused(admin, dataset, refused, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 10**6)
    assert "expand to 1,000,001 bytes" in refused(zip_of({"a": bytes(10**6), "b": b"x"}), 413)
    admin.add_file(dataset, "all.zip", zip_of({"a": bytes(10**6)}))


def test_a_member_that_understates_its_size_is_refused(refused):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a", bytes(10**6))
        archive.getinfo("a").file_size = 10
    assert "damaged" in refused(packed.getvalue())


def test_a_member_is_held_to_the_limit_on_one_file(admin, refused):
    admin.set_setting(":MaxFileUploadSizeInBytes", "1000")
    assert "at most 1,000 bytes" in refused(zip_of({**MEMBERS, "z": bytes(1001)}), 413)


def test_an_encrypted_member_or_another_method_is_refused(refused):
    with zipfile.ZipFile(encrypted := io.BytesIO(), "w") as archive:
        archive.writestr("a", b"x")
        archive.getinfo("a").flag_bits |= 1
    for content in (encrypted.getvalue(), zip_of(MEMBERS, zipfile.ZIP_BZIP2)):
        assert "encrypted, or compressed by another method" in refused(content)


@pytest.mark.parametrize(
    "content",
    [b"", b"no zip", zip_of(MEMBERS)[:-30], zip_of({**MEMBERS, "z": b"last"}, 0).replace(b"last", b"lost")],
    ids=["empty", "text", "cut off", "wrong checksum in the last member"],
)
def test_a_damaged_zip_is_refused_and_can_be_stored_whole(admin, dataset, refused, content):
    message = refused(content)
    assert message.startswith("The zip is damaged")
    assert "unzip=false" in message
    admin.add_file(dataset, "all.zip", content, unzip=False)


def test_random_damage_is_refused_or_harmless_to_the_bytes(admin, dataset):
    whole, chance = zip_of(MEMBERS), random.Random(0)
    for position in chance.sample(range(len(whole)), 60):
        damaged, before = bytearray(whole), files_on_disk()
        damaged[position] ^= chance.choice([0x01, 0x80, 0xFF])
        response = admin.upload(f"datasets/{dataset}/add", "all.zip", bytes(damaged))
        assert response.status_code in (200, 400, 413), (position, response.text)
        stored = sorted(path.read_bytes() for path in files_on_disk() - before)
        assert stored == (sorted(MEMBERS.values()) if response.is_success else []), position


def test_a_disk_that_fills_midway_leaves_nothing_behind(refused, monkeypatch):
    save, saved = storage.DurableDiskStorage.save_unsynced, []

    def save_two(self, name, content):
        if len(saved) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        saved.append(save(self, name, content))
        return saved[-1]

    monkeypatch.setattr(storage.DurableDiskStorage, "save_unsynced", save_two)
    assert "no room" in refused(zip_of(MEMBERS), 507)


def test_a_refusal_after_unpacking_leaves_nothing_behind(admin, dataset, refused):
    data(admin.post(f"datasets/{dataset}/lock/Workflow"))
    assert "dataset lock" in refused(zip_of(MEMBERS), 403)
