"""Times a full reindex, faceted searches through HTTP, and makelinks, on a scratch installation. Fails on a miss.

From the root of a clone, with requirements-dev.txt installed:  python -m benchmarks.search [--datasets 100000]
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.corpus import TENTH, WORDS
from benchmarks.sites import scratch_site, seed
from tests.support.api import data

ROUNDS, LABS = 30, 50
# Each round of a kind asks for something else, where it can.
SEARCHES = {
    "everything": lambda n: {"q": "*"},
    "a common word": lambda n: {"q": WORDS[n]},
    "a rare word": lambda n: {"q": WORDS[2000 + n]},
    "two words": lambda n: {"q": f"{WORDS[100 + n]} {WORDS[300 + n]}"},
    "a phrase": lambda n: {"q": f'"{WORDS[n]} {WORDS[n + 1]}"'},
    "a prefix": lambda n: {"q": f"{WORDS[500 + n][:4]}*"},
    "a field, filtered, in a subtree": lambda n: {
        "q": f"title:{WORDS[n]}",
        "fq": "subject_ss:Law",
        "subtree": f"lab{n}",
    },
}


def timed(call, *arguments, **options):
    began = time.perf_counter()
    return call(*arguments, **options), time.perf_counter() - began


def verdict(what, value, unit, most):
    print(f"{what}: {value:.1f} {unit} ({'within' if value < most else 'MISSES'} {most} {unit})")
    return value < most


def time_searches(guest):
    every = []
    for kind, parameters in SEARCHES.items():
        runs = [timed(guest.get, "search", params=parameters(n) | {"show_facets": True}) for n in range(ROUNDS)]
        times, hits = [seconds * 1000 for _, seconds in runs], [data(answer)["total_count"] for answer, _ in runs]
        print(f"  {kind}: median {statistics.median(times):.1f} ms, for {statistics.median(hits):,.0f} hits")
        every += times
    return statistics.median(every)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", type=int, default=100_000)
    count = parser.parse_args().datasets
    with tempfile.TemporaryDirectory() as folder, scratch_site(Path(folder) / "site") as site:
        site.run("setup").check_returncode()
        seed(site, "--datasets", *[count // LABS] * LABS)
        ran, seconds = timed(site.run, "reindex")
        ran.check_returncode()
        met = [verdict(f"Reindex of {count:,} datasets", seconds, "s", 180)]

        site.start()
        met.append(verdict("Faceted search, median", time_searches(site.guest), "ms", 50))

        saved = {"query": f"keywordValue:{TENTH}", "definitionPointId": site.admin.create_dataverse()}
        path = f"admin/savedsearches/makelinks/{data(site.admin.post('admin/savedsearches', json=saved))['id']}"
        answer, seconds = timed(site.admin.put, path)
        ((report,),) = data(answer).values()
        met.append(verdict(f"makelinks, {report['newLinks']:,} links", seconds, "s", 10))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
