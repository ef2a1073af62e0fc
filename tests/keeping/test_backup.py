"""Backups of a site that is serving."""

import subprocess

import pytest

from tests.keeping.steps import fail, paused_backup, site_in, stored_in, succeed
from tests.support.api import data, unique
from tests.support.files import contents
from tests.support.servers import installation, wait_until


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("site")) as site:
        yield site.start("--workers", "1")


@pytest.fixture
def folder(site, tmp_path):
    """With one backup in it."""
    succeed(site, "backup", tmp_path / "backup")
    return tmp_path / "backup"


def deposit(site):
    content, dataset = unique("content").encode(), site.admin.create_dataset()
    return dataset, site.admin.add_file(dataset, content=content), content


def snapshots(folder):
    return sorted(path.name for path in (folder / "snapshots").iterdir())


def test_a_file_erased_during_a_backup_is_in_it_and_later_writes_are_not(site, folder, tmp_path):
    dataset, file, content = deposit(site)

    with paused_backup(site, folder, content) as backup:
        data(site.admin.delete(f"files/{file}"))
        site.admin.add_file(dataset, "later.txt", b"later")
        assert "Another backup or restore is using" in fail(site, "backup", folder)
        assert "Passed over 1 " in succeed(site, "verify")

    assert backup.returncode == 0
    with site_in(tmp_path / "copy") as copy:
        succeed(copy, "restore", folder)
        assert contents(copy.start("--workers", "1").admin, dataset) == {"notes.txt": content}
    wait_until(lambda: content not in stored_in(site.home), "the worker to erase the file")


def test_a_backup_that_is_killed_is_no_backup_and_the_next_clears_it(site, folder):
    (whole,) = snapshots(folder)

    with paused_backup(site, folder, deposit(site)[2]) as backup:
        backup.kill()

    assert snapshots(folder)[1].endswith(".partial")
    assert f"Checked {whole}:" in succeed(site, "restore", "--check", folder)
    succeed(site, "backup", folder)
    assert [name.endswith("Z") for name in snapshots(folder)] == [True, True]
    assert subprocess.run(["sha256sum", "-c", "SHA256SUMS"], cwd=folder / "snapshots" / whole).returncode == 0


def test_a_later_backup_copies_only_what_is_new_or_has_rotted_and_keep_removes_the_rest(site, tmp_path):
    folder, (_, erased, old), (_, _, rotting), (_, _, sound) = tmp_path / "b", *(deposit(site) for _ in range(3))
    succeed(site, "backup", folder)
    before = stored_in(folder)
    inode = before[sound].stat().st_ino
    before[rotting].write_bytes(rotting.upper())
    data(site.admin.delete(f"files/{erased}"))
    deposit(site)

    assert "(2 copied, " in succeed(site, "backup", folder, "--keep", 2)
    assert (before[rotting].read_bytes(), before[sound].stat().st_ino) == (rotting, inode)
    succeed(site, "restore", "--check", folder, "--snapshot", snapshots(folder)[0])

    assert "(0 copied, " in succeed(site, "backup", folder, "--keep", 2)
    assert (len(snapshots(folder)), old in stored_in(folder), sound in stored_in(folder)) == (2, False, True)


def test_a_damaged_file_stops_a_backup_unless_it_is_to_be_left_out(site, folder):
    _, file, content = deposit(site)
    stored_in(site.home)[content].write_bytes(content.upper())
    try:
        assert f"(file {file})" in fail(site, "backup", folder)
        assert len(snapshots(folder)) == 1

        assert "changed: " in fail(site, "backup", folder, "--skip-damaged", "--keep", 1, status=4)
        assert len(snapshots(folder)) == 2
        assert "It lacks these files" in site.run("restore", "--check", folder).stderr
    finally:
        data(site.admin.delete(f"files/{file}"))


def test_a_folder_that_is_something_else_is_refused(site, folder, monkeypatch):
    assert "neither empty nor a backup folder" in fail(site, "backup", folder.parent)
    assert "in the home folder" in fail(site, "backup", site.home / "backup")
    monkeypatch.setitem(site.environment, "DATAVERSE_SECRET_KEY", "another site's")
    assert "another secret key" in fail(site, "backup", folder)
