"""Measures the product through HTTP against its targets, and fails on a miss. docs/performance.md has the method.

From the root of a clone, on Linux, with requirements-dev.txt, wrk and nginx installed:  python -m benchmarks
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import Verdicts, measure, print_figures
from benchmarks.parts import PARTS, USUAL_PARTS
from benchmarks.workloads import WORKLOADS


def arguments():
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--parts", nargs="+", choices=PARTS, default=USUAL_PARTS, help="what to run (all but million)")
    add("--postgres", metavar="URL", help="a PostgreSQL user who may create databases; the default is SQLite")
    add("--datasets", type=int, nargs="+", default=[10_000, 100_000], help="the catalogs' sizes (%(default)s)")
    add("--files", type=int, nargs="+", default=[10, 10_000, 100_000], help="the datasets' sizes (%(default)s)")
    add("--transfers", type=int, default=1000, help="slow transfers at once (%(default)s)")
    add("--mib", type=int, default=1024, help="the large download's size (%(default)s)")
    add("--deposits", type=int, default=500, help="datasets to deposit through HTTP, and then read (%(default)s)")
    add("--seconds", type=int, default=3, help="the length of each round of reads (%(default)s)")
    add("--folder", help="where the scratch installations go: on the disk to measure, and not in a tmpfs")
    add("--keep", metavar="FOLDER", help="where `million` keeps its installations, and finds them on the next run")
    add(
        "--against",
        nargs=3,
        action="append",
        metavar=("API", "URL", "TOKEN"),
        help="measure a running scratch server instead, which keeps the deposits; API is dataverse or ckan; repeatable",
    )
    options = parser.parse_args()
    if any(api not in WORKLOADS or not url.startswith("http://") for api, url, _ in options.against or ()):
        parser.error(f"--against takes {' or '.join(WORKLOADS)}, an http:// URL and a superuser's token")
    if not shutil.which("wrk"):
        parser.error("wrk is not installed")
    options.datasets.sort()
    return options


def main():
    options, verdicts = arguments(), Verdicts()
    if options.against:
        workloads = {f"{url} ({api})": WORKLOADS[api](url.rstrip("/"), token) for api, url, token in options.against}
        print_figures(measure(workloads, deposits=options.deposits, seconds=options.seconds))
        return
    os.environ["DATAVERSE_TEST_DATABASE_URL"] = options.postgres or ""
    for name in options.parts:
        print(f"\n== {name}, on {'PostgreSQL' if options.postgres else 'SQLite'}", flush=True)
        with tempfile.TemporaryDirectory(dir=options.folder) as folder:
            PARTS[name](options, Path(folder).resolve(), verdicts)
    sys.exit(f"Missed: {'; '.join(verdicts.missed)}" if verdicts.missed else None)


if __name__ == "__main__":
    main()
