"""What many slow transfers do to everyone else."""

import json
import statistics
import subprocess
import sys

from benchmarks import large_file
from benchmarks.measuring import ROUNDS
from benchmarks.sites import megabytes, scratch_site, settle
from benchmarks.slow_clients import RATE
from benchmarks.timing import under_load
from benchmarks.workloads import Dataverse
from tests.support.servers import REPOSITORY

SHOWN = 50
ZIPPED_FILES = 20


def transfers(options, folder, verdicts):
    """Showing a dataset beside slow downloads, zips and uploads, against the same on the idle server."""
    with scratch_site(folder / "transfers") as site:
        workload = Dataverse(site.start().url, site.token)
        for number in range(SHOWN):
            workload.deposit(number)
        command = [sys.executable, "-m", "benchmarks.slow_clients", site.url, site.token, str(options.transfers)]
        command += _paths(site.admin)
        settle(site)

        def show():
            return [under_load(site.url, workload.reads["show"], options.seconds) for _ in range(ROUNDS)]

        under_load(site.url, workload.reads["show"], 1)  # warms up
        idle, before = show(), megabytes(site)
        with subprocess.Popen(command, cwd=REPOSITORY, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as clients:
            clients.stdout.readline()
            beside, added = show(), megabytes(site) - before
            outcome = json.loads(clients.communicate(b"\n")[0])
        settle(site)
        idle += show()
    print("idle", *idle, "beside the transfers", *beside, sep="\n")
    times = statistics.median(one.p99 for one in beside) / statistics.median(one.p99 for one in idle)
    verdicts.at_most(f"show's p99 beside {options.transfers:,} slow transfers", times, 3, "times")
    verdicts.at_most("memory that they add", added, 150, "MB")
    verdicts.at_least_percent("the slowest transfer, of its link's speed", outcome["slowest"] / RATE, 80)
    failures = outcome["failures"]
    verdicts.note("transfers that failed", f"{len(failures)} {' '.join(failures[:3])}", "none", not failures)


def _paths(admin):
    """Of a file, of a zip, and for uploads."""
    single, several = admin.create_dataset(), admin.create_dataset()
    file = large_file.send(admin, single, 16)["id"]
    for number in range(ZIPPED_FILES):
        admin.add_file(several, f"{number}.bin", bytes([number]) * 2**19)
    return [f"/api/access/datafile/{file}", f"/api/access/dataset/{several}", f"/api/datasets/{single}/add"]
