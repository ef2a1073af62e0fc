"""The parts of a full run. Each starts the installations that it needs, and judges its own targets."""

import statistics
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from benchmarks import large_file, refusals
from benchmarks.crawl import crawl
from benchmarks.lanes import queue
from benchmarks.long_jobs import jobs
from benchmarks.measuring import Floor, measure, print_figures
from benchmarks.million import million
from benchmarks.portals import portals
from benchmarks.sites import (
    cap_memory,
    floor_beside,
    megabytes,
    nginx_serving,
    scratch_site,
    seconds_to_start,
    seed,
    settle,
)
from benchmarks.timing import Client, Figures
from benchmarks.transfers import transfers
from benchmarks.workloads import Dataverse
from tests.support.ckan import Ckan

SHARES_OF_THE_FLOOR = {"show": 45, "export": 35, "download": 35, "search": 20, "page": 15}
WRITES = ("create", "edit", "add a file", "publish")
GROWTH = {"search": 3}
SHORT_LIST = 1000
REVISIONS = 30
RATE_LIMIT = 600
MEMORY_CAP = 512 * 2**20


def catalog(options, folder, verdicts):
    """Every operation at each number of datasets, against the floor."""
    with ExitStack() as stack:
        sites = {f"{n:,} datasets": stack.enter_context(scratch_site(folder / str(n))) for n in options.datasets}
        (least, small), (most, large) = next(iter(sites.items())), next(reversed(sites.items()))
        verdicts.at_most("the first start", seconds_to_start(small), 15, "s")
        for site, count in zip(sites.values(), options.datasets, strict=True):
            _fill(site, "--datasets", count, SHORT_LIST)
        verdicts.at_most(f"a later start, {most}", seconds_to_start(large), 3, "s")

        workloads = {name: Dataverse(site.start().url, site.token) for name, site in sites.items()}
        workloads["floor"] = Floor(stack.enter_context(floor_beside(small, folder / "floor")).url)
        results = measure(
            workloads, deposits=options.deposits, seconds=options.seconds, settle=lambda: [*map(settle, sites.values())]
        )
        print_figures(results)
        for name, site in sites.items():
            print(f"{name}: {megabytes(site):.0f} MB")
        ours, floor = results[least], results["floor"]
        for operation, share in SHARES_OF_THE_FLOOR.items():
            reached = ours[operation].rate / floor["8 connections"].rate
            verdicts.at_least_percent(f"{operation}, of the floor's throughput", reached, share)
        for operation in WRITES:
            times = ours[operation].median / floor["one client"].median
            verdicts.at_most(f"{operation}, against the floor", times, 20, "times")
        verdicts.at_most(f"memory, {least}", megabytes(small), 300, "MB")
        for operation in ours if large is not small else ():
            times, allowed = results[most][operation].median / ours[operation].median, GROWTH.get(operation, 1.5)
            verdicts.at_most(f"{operation}, {most} against {least}", times, allowed, "times")
        lists = {SHORT_LIST: "/api/dataverses/lab1/contents", options.datasets[-1]: "/api/dataverses/lab0/contents"}
        _judge_whole_lists("contents", large, lists, verdicts)


def files(options, folder, verdicts):
    """What a dataset's number of files does to the work on it."""
    counts = sorted({*options.files, SHORT_LIST})
    with scratch_site(folder / "files") as site:
        datasets = dict(zip(counts, map(int, _fill(site, "--files", *counts).split()), strict=True))
        site.start()
        workloads = {count: Dataverse(site.url, site.token) for count in counts}
        lists = {count: f"/api/datasets/{dataset}/versions/1.0/files" for count, dataset in datasets.items()}
        _judge_whole_lists("files", site, {count: lists[count] for count in (SHORT_LIST, counts[-1])}, verdicts)
        for number in range(REVISIONS):
            for count, workload in workloads.items():
                workload.revise(datasets[count], number)
                for _ in range(3):
                    workload.timed("a page of files", workload.client.drain(f"{lists[count]}?limit=100"))
    results = {
        f"{count:,} files": {operation: Figures.of(times) for operation, times in workload.writes.items()}
        for count, workload in workloads.items()
    }
    print_figures(results)
    (least, few), *_, (most, many) = results.items()
    for operation in few:
        times = many[operation].median / few[operation].median
        verdicts.at_most(f"{operation}, {most} against {least}", times, 2, "times")


def download(options, folder, verdicts):
    """The same bytes from the product and from nginx."""
    with scratch_site(folder / "download") as site:
        file = large_file.send(site.start().admin, site.admin.create_dataset(), options.mib)
        (stored,) = (path for path in (site.home / "files").rglob("*") if path.is_file())
        with nginx_serving(stored.parent) as url:
            sources = {
                "ours": (Client(site.url, {"X-Dataverse-key": site.token}), f"/api/access/datafile/{file['id']}"),
                "nginx": (Client(url), f"/{stored.name}"),
            }
            speeds = {name: [] for name in sources}
            for _ in range(5):
                for name, (client, path) in sources.items():
                    speeds[name].append(client.drain(path) / client.seconds / large_file.MB)
    ours, theirs = (statistics.median(speeds[name]) for name in sources)
    print(f"{options.mib:,} MiB: ours {ours:,.0f} MB/s, nginx {theirs:,.0f} MB/s")
    verdicts.at_least_percent("a large download, of nginx's speed", ours / theirs, 50)


def limits(options, folder, verdicts):
    """How long it takes to refuse input past the limits, on a server whose memory is capped."""
    with scratch_site(folder / "limits", DATAVERSE_RATE_LIMIT=str(RATE_LIMIT)) as site:
        api = site.start().admin
        api.set_setting(":MaxFileUploadSizeInBytes", str(refusals.UPLOAD_BYTES))
        api.headers.update({"Authorization": site.token, "X-API-KEY": site.token})
        dataset, package = api.create_dataset(), Ckan(api).new_package()["name"]
        cap_memory(site, MEMORY_CAP)
        for excess in refusals.excesses(dataset, package):
            request = api.build_request(excess.method, excess.path, **excess.request)
            request.read()
            _judge_refusal(excess.what, excess.limit, api.send(request), verdicts)
        answers = (api.get("info/version") for _ in range(10 * RATE_LIMIT))
        _judge_refusal("the rate", RATE_LIMIT, next(answer for answer in answers if answer.is_error), verdicts)


def _judge_refusal(what, limit, answer, verdicts):
    refused = answer.is_client_error or "<error code=" in answer.text  # OAI-PMH refuses with 200
    if refused and str(limit) in answer.text.replace(",", ""):
        verdicts.at_most(f"{what}, refused with {answer.status_code}", answer.elapsed.total_seconds(), 1, "s")
    else:
        verdicts.note(what, f"{answer.status_code} {answer.text[:200]}", f"a 4xx that names {limit:,}", met=False)


def _fill(site, *arguments):
    site.run("setup").check_returncode()
    printed = seed(site, *arguments)
    site.run("reindex", timeout=3600).check_returncode()
    return printed


def _judge_whole_lists(what, site, paths, verdicts):
    """`paths` is by the number of items, the short list first."""
    client, each, before = Client(site.url), {}, megabytes(site)
    for count, path in paths.items():
        each[count] = statistics.median(client.drain(path) and client.seconds / count for _ in range(5))
        print(f"{what}, whole list of {count:,}: {each[count] * 1e6:.1f} µs each")
    with ThreadPoolExecutor(1) as pool:  # apart, since watching the memory takes time
        reading, peak = pool.submit(client.drain, path), before
        while not reading.done():
            peak = max(peak, megabytes(site))
    verdicts.at_most(f"{what} per item, {count:,} against {SHORT_LIST:,}", each[count] / each[SHORT_LIST], 1.5, "times")
    verdicts.at_most(f"growth while sending {reading.result() / 1e6:.0f} MB of {what}", peak - before, 50, "MB")


PARTS = {
    part.__name__: part for part in (catalog, crawl, files, download, limits, transfers, jobs, queue, portals, million)
}
USUAL_PARTS = [name for name in PARTS if name != "million"]
