"""A server is killed while it erases a destroyed dataset."""

from tests.keeping.steps import site_in, succeed
from tests.support.api import data
from tests.support.files import zip_of
from tests.support.servers import wait_until

DESTROY_AND_DIE = """
import os
from apps.core.principal import OPERATOR
from apps.datasets.repositories import find_dataset
from apps.datasets.services.deletion import destroy_dataset
from tests.support.batches import between_batches, small_batches
with small_batches(2), between_batches(lambda done: done < 2 or os.kill(os.getpid(), 9)):
    destroy_dataset(OPERATOR, find_dataset({}))
"""


def test_a_backup_taken_midway_is_whole_and_the_worker_of_either_site_finishes(fresh, tmp_path):
    admin = fresh.start().admin
    dataset, other = admin.create_dataset(), admin.create_dataset()
    data(admin.upload(f"datasets/{dataset}/add", "all.zip", zip_of({f"{n}.txt": b"%d" % n for n in range(8)})))
    kept = admin.add_file(other)
    fresh.stop()
    assert fresh.run("shell", "-c", DESTROY_AND_DIE.format(dataset)).returncode == -9
    assert 1 < len(fresh.stored_files()) < 9
    assert "all are whole" in succeed(fresh, "verify")
    succeed(fresh, "backup", tmp_path / "backup")

    with site_in(tmp_path / "restored") as restored:
        succeed(restored, "restore", tmp_path / "backup")
        for site in (fresh, restored):
            assert site.start().admin.get(f"datasets/{dataset}").status_code == 404
            wait_until(lambda site=site: len(site.stored_files()) == 1, "the worker to erase the rest")
            assert site.admin.get(f"access/datafile/{kept}").content == b"some notes\n"
            assert succeed(site, "verify").startswith("Checked 1 file")
            site.stop()
