"""What the home page, a search and another user's edit take while each long job runs, against an idle site."""

import multiprocessing
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from itertools import count
from threading import Event

import psycopg2

from benchmarks.corpus import TENTH
from benchmarks.sites import scratch_site, seed, settle
from benchmarks.timing import Client, Figures
from tests.importing import mock_dataverse
from tests.support.api import data
from tests.support.block_files import builtin_tsv
from tests.support.bodies import version_body
from tests.support.files import zip_of
from tests.support.search import save_search
from tests.support.servers import REPOSITORY

DATAVERSES, MEMBERS = 5000, 10_000
TIMES_THE_IDLE, EDIT_SECONDS = 5, 2
READS = {"the home page": "/", "a search": f"/api/search?q={TENTH}"}
EDIT = "another user's edit"
READ_EVERY, EDIT_EVERY = 0.02, 0.25  # seconds
# Each finds a row while the background worker has something of a job left to do.
REMAINDERS = (
    "SELECT 1 FROM tree_node WHERE path = '/0/'",
    "SELECT 1 FROM core_erasure",
    "SELECT 1 FROM core_event WHERE pending AND subject_type <> 'dataset'",  # one such can outdate every dataset
    "SELECT 1 FROM harvesting_change",
    "SELECT 1 FROM harvesting_item WHERE stage > 0",
)


def jobs(options, folder, verdicts):
    """The jobs on the largest dataset come first, since each later reindexing would take in its files."""
    files, datasets = options.files[-1], options.datasets[0]
    dataverses, members = min(DATAVERSES, datasets), min(MEMBERS, files)
    with _source_of(members) as source, scratch_site(folder / "jobs") as site:
        _succeed(site, "setup")
        large = int(seed(site, "--datasets", datasets, "--files", files))
        seeding = [sys.executable, "-m", "benchmarks.dataverse_seeding", str(dataverses)]
        subprocess.run(seeding, env=site.environment, cwd=REPOSITORY, check=True)
        _succeed(site, "reindex")
        admin, operator = site.start().admin, Client(site.url, {"X-Dataverse-key": site.token})
        elsewhere, showcase, draft = admin.create_dataverse(), admin.create_dataverse(), admin.create_dataset()
        saved, visitors = save_search(admin, showcase, "*"), Visitors(site)
        archive = zip_of({f"{number}.txt": b"%d" % number for number in range(members)})
        block = builtin_tsv("citation", {"keywordValue": {"title": "Key term"}, "alternativeURL": None}).encode()

        def call(method, path, *body):
            return partial(operator.call, method, f"/api/{path}", *body)

        on_files = {
            f"a move of {files:,} files": call("POST", f"datasets/{large}/move/{elsewhere}"),
            f"a destroy of {files:,} files": call("DELETE", f"datasets/{large}/destroy"),
        }
        many = f"{dataverses:,} dataverses and {datasets:,} datasets"
        on_the_rest = {
            f"a move of {many}": call("POST", f"dataverses/lab0/move/{elsewhere}"),
            f"makelinks over {many}": call("PUT", f"admin/savedsearches/makelinks/{saved}"),
            "deleting those links": call("DELETE", f"admin/savedsearches/{saved}?unlink=true"),
            "reindex": partial(_succeed, site, "reindex"),
            "a block's reload": call("POST", "admin/datasetfield/load", block, "text/tab-separated-values"),
            f"unpacking {members:,} members": partial(
                operator.upload, f"/api/datasets/{draft}/add", "file", "all.zip", archive
            ),
            f"an import of {members:,} files": partial(_succeed, site, "import-from", source),
        }
        for group in (on_files, on_the_rest):
            _wait_for_remainder(site)
            settle(site)
            visitors.during(partial(time.sleep, 1))  # which warms up
            settle(site)
            idle = visitors.during(partial(time.sleep, 2 * options.seconds), only=READS)
            edited = visitors.during(partial(time.sleep, options.seconds))
            for name, timed in {"idle": idle, "with the edits alone": edited}.items():
                print(name, *(f"  {what:20} {Figures.of(times)}" for what, times in timed.items()), sep="\n")
            for name, job in group.items():
                _judge(name, visitors.during(partial(_run, site, name, job)), idle, verdicts)


class Visitors:
    """Two guests and a depositor, each of whom asks again a moment after each answer."""

    def __init__(self, site):
        user, dataset, numbers = site.admin.create_user(), site.admin.create_dataset(), count()
        grant = {"assignee": user.identifier, "role": "contributor"}
        data(site.admin.post(f"datasets/{dataset}/assignments", json=grant))

        def edit(client):
            client.call("PUT", f"/api/datasets/{dataset}/versions/:draft", version_body(title=f"Try {next(numbers)}"))

        self._visits = {what: (Client(site.url), partial(Client.drain, path=path)) for what, path in READS.items()}
        self._visits[EDIT] = Client(site.url, {"X-Dataverse-key": user.token}), edit

    def during(self, work, only=None):
        """Returns the seconds that each of their requests took."""
        ended, visits = Event(), only or self._visits

        def visit(what):
            (client, ask), times = self._visits[what], []
            while not (times and ended.wait(EDIT_EVERY if what == EDIT else READ_EVERY)):
                ask(client)
                times.append(client.seconds)
            return times

        with ThreadPoolExecutor(len(self._visits)) as pool:
            timed = pool.map(visit, visits)
            try:
                work()
            finally:
                ended.set()
            return dict(zip(visits, timed, strict=True))


def _run(site, name, job):
    began = time.perf_counter()
    job()
    answered = time.perf_counter() - began
    _wait_for_remainder(site)
    print(f"{name}: answered in {answered:.1f} s, and all done in {time.perf_counter() - began:.1f} s", flush=True)


def _judge(name, during, idle, verdicts):
    for what in READS:
        figures = Figures.of(during[what])
        print(f"  {what:20} {figures}   {len(during[what]):,} requests")
        times = figures.p99 / Figures.of(idle[what]).p99
        verdicts.at_most(f"{what} during {name}, p99 against idle", times, TIMES_THE_IDLE, "times")
    verdicts.at_most(f"{EDIT} during {name}, at worst", max(during[EDIT]), EDIT_SECONDS, "s")


def _wait_for_remainder(site):
    url, operator = site.environment["DATABASE_URL"], Client(site.url, {"X-Dataverse-key": site.token})

    def is_left(query):
        with closing(psycopg2.connect(url) if url else sqlite3.connect(site.home / "db.sqlite3")) as database:
            cursor = database.cursor()
            cursor.execute(f"{query} LIMIT 1")
            return bool(cursor.fetchall())

    for _ in range(1800):
        time.sleep(1)
        index = operator.call("GET", "/api/admin/index/status")["data"]
        # The depositor's edits keep the index a few changes behind.
        if index["staleObjects"] + index["pendingEvents"] < 10 and not any(map(is_left, REMAINDERS)):
            return
    raise RuntimeError("The background worker did not finish.")


def _succeed(site, *arguments):
    ran = site.run(*arguments, timeout=1800)
    if ran.returncode:
        raise RuntimeError(f"{arguments[0]} failed:\n{ran.stdout}{ran.stderr}")


@contextmanager
def _source_of(files):
    """Gives the URL of a Dataverse with one dataset, in its own process so as not to slow the visitors' threads."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=_serve_source, args=[files, theirs], daemon=True)
    process.start()
    try:
        yield ours.recv()
    finally:
        process.terminate()
        process.join()


def _serve_source(files, pipe):
    source = mock_dataverse.MockDataverse()
    source.add_dataset(mock_dataverse.version("1.0", [source.file(f"{number}.txt") for number in range(files)]))
    with mock_dataverse.serving(source) as url:
        pipe.send(f"{url}/dataverse/{mock_dataverse.ALIAS}")
        pipe.recv()
