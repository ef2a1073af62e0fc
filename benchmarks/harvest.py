"""Times the stamping of a catalog and its harvest through HTTP, on a scratch installation.

From the root of a clone, with requirements-dev.txt installed:  python -m benchmarks.harvest [--datasets 100000]
"""

import argparse
import statistics
import tempfile
import time
from itertools import islice
from pathlib import Path

from benchmarks.corpus import TENTH
from benchmarks.sites import scratch_site, seed
from tests.support.api import data
from tests.support.oai import Harvester, find, read_answer, text
from tests.support.servers import wait_until

LABS, PAGES = 50, 30
DC = {"metadataPrefix": "oai_dc"}


def time_pages(what, pages):
    times, began, count = [], time.perf_counter(), 0
    for page in pages:
        times.append((time.perf_counter() - began) * 1000)
        count, began = count + len(find(page, "//o:header")), time.perf_counter()
    print(f"{what}: {count:,} in {len(times)} pages, first {times[0]:.0f} ms, median {statistics.median(times):.0f} ms")


def time_upkeep(what, oai, size, **selection):
    """Until the list is whole. Meanwhile the server answers 503."""

    def is_whole():
        response = oai.send("ListIdentifiers", **DC, **selection)
        if response.status_code == 503:
            return False
        page = read_answer(response)
        return int(text(page, "//@completeListSize") or len(find(page, "//o:header"))) == size

    began = time.perf_counter()
    wait_until(is_whole, what, seconds=3600)
    print(f"{what}: {time.perf_counter() - began:.0f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", type=int, default=100_000)
    count = parser.parse_args().datasets // LABS * LABS
    with tempfile.TemporaryDirectory() as folder, scratch_site(Path(folder) / "site") as site:
        site.run("setup").check_returncode()
        seed(site, "--datasets", *[count // LABS] * LABS)
        site.run("reindex", timeout=3600).check_returncode()
        oai = Harvester(site.start().guest)
        time_upkeep(f"Stamping {count:,} datasets", oai, count)
        data(
            site.admin.post("harvest/server/oaisets", json={"name": "tenth", "definition": f"keywordValue:{TENTH}"}),
            201,
        )
        time_upkeep("Filling a new set by query", oai, len(range(0, count, 10)), set="tenth")

        time_pages("All headers", oai.pages("ListIdentifiers", **DC))
        for spec in ("dataverse.lab7", "tenth"):
            time_pages(f"Headers of {spec}", oai.pages("ListIdentifiers", set=spec, **DC))
        for prefix in find(oai.ask("ListMetadataFormats"), "//o:metadataPrefix/text()"):
            time_pages(f"Records as {prefix}", islice(oai.pages("ListRecords", metadataPrefix=prefix), PAGES))
        since = text(oai.ask("Identify"), "o:responseDate")
        site.admin.publish(site.admin.create_dataset())
        time_pages("An incremental harvest", oai.pages("ListRecords", since=since, **DC))


if __name__ == "__main__":
    main()
