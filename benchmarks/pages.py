"""Times the web pages of small and large datasets through HTTP, on a scratch installation.

From the root of a clone, with requirements-dev.txt installed:  python -m benchmarks.pages [--files 100000]
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from benchmarks.sites import scratch_site, seed, settle
from benchmarks.timing import Client
from tests.support.api import unique

ROUNDS = 50
# Ten files to a folder, named by all but the last digit of theirs.
INTO_FOLDERS = """
from django.db.models.functions import Substr
from apps.files.models import FileEntry
FileEntry.objects.filter(dataset_id={}).update(directory=Substr("label", 1, 8))
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=100_000)
    count = parser.parse_args().files
    with tempfile.TemporaryDirectory() as folder, scratch_site(Path(folder) / "site") as site:
        site.run("setup").check_returncode()
        ten, full, large = map(int, seed(site, "--files", 10, 30, count).split())
        settle(site.start())
        last = f"part{count - 30:05}"
        time_pages(
            site, {"10 files": ten, "30 files": full, "flat": large, "flat, at the end": f"{large}&after={last}"}
        )
        site.run("shell", "-c", INTO_FOLDERS.format(large)).check_returncode()
        time_pages(site, {"10 files": ten, "in folders": large, "in a folder": f"{large}&folder={last[:8]}"})


def time_pages(site, pages):
    """In turns, so that a busy moment falls on all alike. Each has an address of its own, which no cache holds."""
    client, times = Client(site.url), {name: [] for name in pages}
    for _ in range(ROUNDS):
        for name, query in pages.items():
            client.drain(f"/dataset.xhtml?id={query}&visit={unique('v')}")
            times[name].append(client.seconds * 1000)
    for name, taken in times.items():
        print(f"{name}: first {taken[0]:.0f} ms, median {statistics.median(taken):.0f} ms, least {min(taken):.0f} ms")


if __name__ == "__main__":
    main()
