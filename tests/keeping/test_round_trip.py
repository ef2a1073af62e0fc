"""A restored backup answers every read as the original did. On PostgreSQL, the way leads through SQLite."""

import pytest

from tests.keeping.reads import SAME_ADDRESS, answers, furnish, require_same
from tests.keeping.steps import site_in, succeed
from tests.support.api import data
from tests.support.s3 import Bucket


def test_a_site_moved_to_sqlite_and_s3_and_back_answers_as_before(tmp_path, s3_endpoint):
    with site_in(tmp_path / "original", **SAME_ADDRESS) as original:
        reads = furnish(original)
        (original.home / "logos").mkdir()
        (original.home / "logos/mark.svg").write_text("<svg/>")
        assert "all are whole" in succeed(original, "verify")  # an orphan would be something that backups leave out
        succeed(original, "backup", tmp_path / "first")
        expected = answers(original, reads)
        next_id = original.start().admin.create_dataset()
    assert sum(answer["status"] == 200 for answer in expected.values()) > 300
    assert [name for name, answer in expected.items() if answer["status"] >= 500] == []

    with pytest.MonkeyPatch.context() as environment:
        bucket = Bucket(s3_endpoint, environment)
        with site_in(tmp_path / "between", DATABASE_URL="", SOLR_URL="", **SAME_ADDRESS) as between:
            succeed(between, "restore", tmp_path / "first")
            succeed(between, "backup", tmp_path / "second")
            assert f"Checked {len(bucket.objects())} files: all are whole.\n" == succeed(between, "verify")
            require_same(expected, answers(between, reads))

    with site_in(tmp_path / "back", **SAME_ADDRESS) as back:
        succeed(back, "restore", tmp_path / "second")
        require_same(expected, answers(back, reads))
        assert (back.home / "logos/mark.svg").read_text() == "<svg/>"
        assert back.start().token == original.token  # which only the same secret key can show
        assert back.admin.create_dataset() == next_id
        back.admin.add_file(next_id)
        back.admin.publish(next_id)
        assert data(back.guest.get(f"datasets/{next_id}"))["id"] == next_id
