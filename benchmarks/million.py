"""Each operation on the largest catalog against the smallest, for a guest and for the depositor of a tenth of it.

    python -m benchmarks --parts million --datasets 10000 1000000 --postgres URL --keep FOLDER

Seeding and indexing a million datasets takes half an hour. With --keep, the installations stay for the next run: their
homes in FOLDER/N, and their databases as big_N.
"""

import random
import signal
import time
from collections import defaultdict
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg2
from psycopg2.errors import DuplicateDatabase

from benchmarks.measuring import print_figures
from benchmarks.sites import UNLIMITED, scratch_site, seed, settle
from benchmarks.timing import Client, Figures
from benchmarks.workloads import SEARCHED, Dataverse, Workload
from tests.support.servers import Installation

SECOND_DATAVERSE = 1000  # datasets
MOST_DEPOSITS = 100
MOST_READS, LEAST_READS = 200, 5
SEARCHES = ("search", "home page", "package_search")  # the home page is a search for everything
GROWTH, GROWTH_OF_SEARCH = 1.5, 10
HOUR = 3600
COUNT_DATASETS = "from apps.datasets.models import Dataset; print(Dataset.objects.count())"


class Depositor(Dataverse):
    """Deposits into the dataverse that holds nearly all the catalog."""

    def __init__(self, url, token, session):
        headers = {"X-Dataverse-key": token, "Authorization": token, "Cookie": f"sessionid={session}"}
        Workload.__init__(self, Client(url, headers))
        self.name = "lab0"


def million(options, folder, verdicts):
    """One client at a time, and the sites take turns at each request."""
    least, most = sizes = options.datasets[0], options.datasets[-1]
    with ExitStack() as stack:
        sites = {size: stack.enter_context(_installation(options, folder, size)) for size in sizes}
        credentials = {size: _prepare(site, size) for size, site in sites.items()}
        depositors = {size: Depositor(site.launch().url, *credentials[size]) for size, site in sites.items()}
        for site in sites.values():
            settle(site)
        for number in range(min(options.deposits, MOST_DEPOSITS)):
            for depositor in depositors.values():
                depositor.deposit(number)
        for site in sites.values():
            settle(site)
        guests = {size: Client(site.url) for size, site in sites.items()}
        signed_in = {size: depositor.client for size, depositor in depositors.items()}
        public = {size: _read_paths(size, depositors[size]) for size in sizes}
        own = {size: _read_paths(size, depositors[size]) | {"own list": ["/mydata"]} for size in sizes}
        times = {"guest": _time_reads(guests, public, options.seconds)}
        times["depositor"] = _time_reads(signed_in, own, options.seconds)
    for size, depositor in depositors.items():
        times["depositor"][size] |= depositor.writes
    for who, by_size in times.items():
        figures = {size: {name: Figures.of(taken) for name, taken in by_size[size].items()} for size in sizes}
        print_figures({f"{who}, {size:,} datasets": figures[size] for size in sizes})
        for name in figures[least]:
            growth = figures[most][name].median / figures[least][name].median
            allowed = GROWTH_OF_SEARCH if name in SEARCHES else GROWTH
            verdicts.at_most(f"{name} as a {who}, {most:,} datasets against {least:,}", growth, allowed, "times")


def _read_paths(size, depositor):
    """The seeded datasets are drawn from the whole catalog, and are new to every cache."""
    numbers = random.sample(range(size), min(size, MOST_READS + 1))
    pids, action = [f"doi:10.5072/FK2/B{number}" for number in numbers], "/api/3/action"
    return {
        "show": [f"/api/datasets/:persistentId?persistentId={pid}" for pid in pids],
        "export": [f"/api/datasets/export?exporter=ddi&persistentId={pid}" for pid in pids],
        "download": depositor.reads["download"],
        "search": [f"/api/search?q={word}&show_facets=true" for word in SEARCHED],
        "a page of a list": ["/api/dataverses/lab0/contents?limit=100"],
        "dataset's page": [f"/dataset.xhtml?persistentId={pid}" for pid in pids],
        "home page": ["/"],
        "metrics": ["/api/info/metrics/datasets/bySubject"],
        "package_show": [f"{action}/package_show?id=doi-10-5072-fk2-b{number}" for number in numbers],
        "package_list": [f"{action}/package_list?limit=100&offset=100"],
        "newest packages": [f"{action}/current_package_list_with_resources?limit=10"],
        "package_search": [f"{action}/package_search?q={word}" for word in SEARCHED],
    }


def _time_reads(clients, paths, seconds):
    """By size, then by operation. Each operation gets about so many seconds, after one request to warm up."""
    times = {size: defaultdict(list) for size in clients}
    for name in next(iter(paths.values())):
        for size, client in clients.items():
            client.drain(paths[size][name][-1])
        until = time.monotonic() + seconds
        for turn in range(MOST_READS):
            if turn >= LEAST_READS and time.monotonic() > until:
                break
            for size, client in clients.items():
                client.drain(paths[size][name][turn % len(paths[size][name])])
                times[size][name].append(client.seconds)
    return times


@contextmanager
def _installation(options, folder, size):
    if not options.keep:
        with scratch_site(folder / str(size)) as site:
            yield site
        return
    kept = Path(options.keep).resolve() / str(size)
    kept.mkdir(parents=True, exist_ok=True)
    site = Installation(kept, _kept_database(options.postgres, f"big_{size}") if options.postgres else "", **UNLIMITED)
    try:
        yield site
    finally:
        site.stop(signal.SIGTERM)


def _kept_database(server_url, name):
    """Creates it if need be, and returns its URL."""
    with closing(psycopg2.connect(server_url)) as connection, suppress(DuplicateDatabase):
        connection.autocommit = True
        connection.cursor().execute(f"CREATE DATABASE {name}")
    return urlsplit(server_url)._replace(path=f"/{name}").geturl()


def _prepare(site, size):
    """Migrates it, and fills it if it is empty. Returns the depositor's token and session."""
    site.run("setup", timeout=HOUR).check_returncode()
    held = int(site.run("shell", "-v", 0, "-c", COUNT_DATASETS).stdout)
    if not held:
        seed(site, "--datasets", size, SECOND_DATAVERSE)
        site.run("reindex", timeout=6 * HOUR).check_returncode()
    elif held < size + SECOND_DATAVERSE:
        raise RuntimeError(f"The seeding of {site.home} was cut short. Delete it and its database.")
    return seed(site, "--depositor").decode().split()
