"""Search and makelinks across processes."""

import re
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from subprocess import PIPE, Popen

from tests.support.api import data, unique
from tests.support.search import ids, linked_ids, make_links, published, save_search
from tests.support.servers import REPOSITORY, paused, wait_until, workers


def test_the_first_search_after_a_publication_finds_it_from_any_worker(live):
    wait_until(lambda: len(workers(live)) == 2, "both workers")
    word, datasets = unique("word"), []
    for writer in workers(live):
        [other] = set(workers(live)) - {writer}
        # While one is paused, a new connection can only reach the other.
        with paused(live, other), live.admin.using(live.token) as admin:
            datasets.append(published(admin, title=word))
        for idle in (writer, other):
            with paused(live, idle), live.admin.using(None) as guest:
                assert ids(guest, word) == datasets


def test_parallel_publishers_each_find_their_own_at_once(live):
    def publish_and_find(word):
        with live.admin.using(live.token) as admin:
            return [published(admin, title=word)], ids(admin, word)

    with ThreadPoolExecutor(6) as pool:
        for expected, found in pool.map(publish_and_find, [unique("word") for _ in range(18)]):
            assert found == expected


def test_overlapping_runs_of_makelinks_make_each_link_once(live):
    word, showcase = unique("word"), live.admin.create_dataverse()
    datasets = [published(live.admin, title=word) for _ in range(8)]
    saved = save_search(live.admin, showcase, word)

    def by_http(_):
        with live.admin.using(live.token) as admin:
            report = make_links(admin, saved)
        return report["newLinks"], report["existingLinks"]

    with ThreadPoolExecutor(6) as pool:
        reports = list(pool.map(by_http, range(6)))
        assert (sorted(reports), linked_ids(live.guest, showcase)) == ([(0, 8)] * 5 + [(8, 0)], datasets)

        other = save_search(live.admin, live.admin.create_dataverse(), word)
        runs = list(pool.map(lambda _: live.run("makelinks", other), range(2)))
    assert [run.returncode for run in runs] == [0, 0]
    assert sorted(re.search(r"(\d+) new", run.stdout)[1] for run in runs) == ["0", "8"]
    assert live.run("makelinks", 987654).returncode == 1


def test_a_kill_between_a_commit_and_its_indexing_loses_nothing(fresh):
    admin = fresh.start().admin
    destroyed = published(admin)
    assert ids(admin) == [destroyed]
    with indexing_held(fresh):
        dataset = published(admin)
        data(admin.delete(f"datasets/{destroyed}/destroy"))
        assert data(admin.get("admin/index/status"))["pendingEvents"] >= 3
        fresh.stop(signal.SIGKILL)
    assert ids(fresh.start().guest) == [dataset]


@contextmanager
def indexing_held(site):
    """Another process holds the indexing lock, so that nothing can be indexed."""
    script = (
        "from apps.core.exclusion import one_at_a_time\n"
        "with one_at_a_time('index'): print('held', flush=True); open(0).read()"
    )
    command = [sys.executable, "-m", "dataverse_py", "shell", "--no-imports", "-c", script]
    with Popen(command, env=site.environment, cwd=REPOSITORY, stdin=PIPE, stdout=PIPE, text=True) as holder:
        assert holder.stdout.readline() == "held\n"
        yield
