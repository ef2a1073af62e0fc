"""How much of the reserve each kind of write may have. tests/live/test_no_room.py fills a real disk."""

import pytest

from apps.core import disk


@pytest.fixture
def reserve(tmp_path, monkeypatch):
    """A whole reserve, on a disk where something else takes whatever is freed."""
    monkeypatch.setattr(disk, "_database_folder", lambda: tmp_path)
    disk.refill_reserve()
    monkeypatch.setattr(disk, "free_bytes", lambda folder: 0)
    return tmp_path / "disk-reserve"


def mebibytes(folder):
    return sum(piece.stat().st_size for piece in folder.iterdir()) / 2**20


def test_sign_ins_leave_room_for_deletions_and_those_for_opening_the_database(reserve):
    left = [mebibytes(reserve)]
    for make_room in (disk.make_room_to_sign_in, disk.make_room_to_delete, disk.make_room_to_open_database):
        for _ in range(40):
            make_room()
        disk.refill_reserve()
        left.append(mebibytes(reserve))
    assert left == [32, 24, 2, 0]


def test_a_piece_that_a_kill_left_empty_counts_for_nothing(reserve):
    max(reserve.iterdir()).write_bytes(b"")
    disk.make_room_to_open_database()
    assert mebibytes(reserve) == 30
