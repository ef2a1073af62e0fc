"""The whole server is killed under mixed writes and long jobs, DATAVERSE_TEST_KILLS times. `-s` shows what was hit."""

import os
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice

from django_tasks_db.models import DBTaskResult

from apps.core.arrivals import ENDED
from tests.keeping import long_jobs
from tests.keeping.steps import run_sql, site_in, succeed
from tests.keeping.writers import Writer
from tests.support.api import Api
from tests.support.search import search
from tests.support.servers import wait_until

KILLS = int(os.environ.get("DATAVERSE_TEST_KILLS", "3"))
WRITERS, WRITES_BETWEEN = 4, 15
SLOWED = "tests.keeping.slowed.settings"
UNFINISHED = {
    "hidden datasets": "datasets_dataset WHERE standing = 'hidden'",
    "entries in no version": "files_fileentry WHERE removed_in_id = added_in_id",
    "files with no entry": "files_datafile WHERE node_ptr_id NOT IN (SELECT file_id FROM files_fileentry)",
    "fetched bytes with no file": "importing_fetchedfile WHERE file_id IS NULL",
    "pending links": "links_link WHERE pending",
    "erasures": "core_erasure",
    "tables to describe": "tabular_datatable WHERE status = 'queued'",
}


def test_every_acknowledged_write_outlives_sigkill_and_nothing_is_half_done(fresh, tmp_path):
    fresh.environment["DJANGO_SETTINGS_MODULE"] = SLOWED
    users = [fresh.start().admin.create_user().identifier] + [fresh.admin.create_user().identifier for _ in range(4)]
    writers, chance = [Writer(fresh.admin, users, seed) for seed in range(WRITERS)], random.Random(0)
    shelf, importing = long_jobs.Reindexing(fresh), long_jobs.Importing(fresh)
    kinds = (long_jobs.Destroying, long_jobs.Moving, long_jobs.Reloading, long_jobs.Unpacking)
    jobs = [*(kind(fresh) for kind in kinds), long_jobs.Linking(fresh, shelf), shelf, importing]

    with importing.exits:
        importing.launch()
        for number, target in enumerate(islice(cycle(jobs), KILLS), 1):
            kill_amid(fresh, writers, jobs, target, chance)
            if number < KILLS:
                importing.launch()
            else:
                check_backup(fresh, tmp_path)
            fresh.launch()
            check(fresh, writers, jobs)
        fresh.stop()
        del fresh.environment["DJANGO_SETTINGS_MODULE"]
        age_leftovers(fresh)
        fresh.launch()
        check(fresh, writers, jobs, everything=True)
        for job in jobs:
            job.finish()

    wait_until(lambda: not leftovers(fresh), "the worker to clear up")
    long_jobs.await_index(shelf.api)
    for writer in writers:
        assert sum(writer.check_search()) == search(writer.api, subtree=writer.lab)["total_count"]
    for job in jobs:
        job.check_search()
    audit = succeed(fresh, "verify")
    assert audit == f"Checked {len(fresh.stored_files()):,} files: all are whole.\n"

    print(f"\n{KILLS} kills. {audit}Acknowledged:", dict(sum((one.acknowledged for one in writers), Counter())))
    print("Cut off:", dict(sum((one.cut_off for one in writers), Counter())))
    for job in jobs:
        print(f"{job.kind}: {job.counts['kills inside']} kills inside, {job.counts['acknowledged']} finished")
    missed = [job.kind for job in jobs if not job.counts["kills inside"]]
    assert len(missed) < (1 if 3 * len(jobs) <= KILLS else len(jobs)), missed


def kill_amid(site, writers, jobs, target, chance):
    """Kills the server and the import once enough has been written, at a moment when the target job is running."""
    importing = jobs[-1]

    def acknowledged():
        return sum(sum(list(writer.acknowledged.values())) for writer in writers)

    def wait_for(condition, what):
        wait_until(lambda: condition() or any(one.done() for one in running[:-1]), what)

    enough = acknowledged() + WRITES_BETWEEN
    with ThreadPoolExecutor(len(writers) + len(jobs)) as pool:
        running = [pool.submit(one.write_until_cut_off) for one in (*writers, *jobs)]
        try:
            wait_for(lambda: acknowledged() >= enough, "writes")
            importing.go.set()
            wait_for(lambda: importing.is_far_enough, "the import")
            wait_for(lambda: target.is_running or target is importing, f"a {target.kind}")
            time.sleep(chance.random() / 8)
            ended_early = [one.result() for one in running[:-1] if one.done()]
        finally:
            were_running = [job.is_running for job in jobs]
            importing.kill()
            site.stop()
    for one in running:
        one.result()  # raises what a client's own checks found
    assert ended_early == [], "These cut a client off before the kill."
    assert "Traceback" not in site.log
    for job, was_running in zip(jobs, were_running, strict=True):
        job.note_kill(was_running)


def check(site, writers, jobs, *, everything=False):
    for writer in writers:
        writer.api = Api(site.url, site.token)
        writer.check(everything=everything)
    for job in jobs:
        job.check()


def check_backup(site, folder):
    """What a kill leaves is what a backup finds in the middle of the jobs."""
    succeed(site, "backup", folder / "backup")
    with site_in(folder / "restored") as restored:
        succeed(restored, "restore", folder / "backup")
        succeed(restored, "verify")
        assert unfinished_rows(restored) == unfinished_rows(site)


def age_leftovers(site):
    """The worker leaves the tasks, notes and temporary files of a dead process alone for a while."""
    tasks = DBTaskResult._meta.db_table
    run_sql(site, f"UPDATE {tasks} SET run_after = enqueued_at WHERE status = 'RUNNING' RETURNING id")
    for path in (*(folder / ENDED for folder in (site.home / "arriving").glob("*")), *site.staged_files()):
        path.touch()
        os.utime(path, (0, 0))


def unfinished_rows(site):
    return +Counter({what: run_sql(site, f"SELECT count(*) FROM {rows}")[0][0] for what, rows in UNFINISHED.items()})


def leftovers(site):
    notes = [path for path in (site.home / "arriving").glob("*/*") if not path.name.startswith(".")]
    return [*unfinished_rows(site), *notes, *site.staged_files()]
