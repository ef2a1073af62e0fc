"""What CKAN's and udata's answers cost, for an ordinary package and for one of very many files."""

import statistics
from concurrent.futures import ThreadPoolExecutor
from operator import itemgetter

from benchmarks.measuring import Floor, measure, print_figures
from benchmarks.sites import floor_beside, megabytes, scratch_site, seed, settle
from benchmarks.timing import Client
from benchmarks.workloads import Ckan

ACTION = "/api/3/action"
PACKAGES = 100
SEARCHES = 200
WRITES = 15


def portals(options, folder, verdicts):
    """CKAN's package_show against the floor, and the answers that hold a package of many files."""
    few, many = min(options.files), max(options.files)
    with scratch_site(folder / "portals") as site:
        site.run("setup").check_returncode()
        ids = seed(site, "--files", few, many).split()
        ckan = Ckan(site.start().url, site.token)
        packages = {count: _in_own_organization(ckan, int(pk)) for count, pk in zip((few, many), ids, strict=True)}
        settle(site)
        _judge_search(site, packages, verdicts)
        _judge_writes(ckan, packages, verdicts)
        _judge_memory(site, ckan.client, packages, verdicts)
        with floor_beside(site, folder / "floor") as floor:
            _judge_throughput(options, site, ckan, Floor(floor.url), verdicts)


def _in_own_organization(ckan, dataset_id):
    """Moves the dataset to a new organization. Returns the package's name, which that has too."""
    pid = ckan.client.call("GET", f"/api/datasets/{dataset_id}/versions/1.0?excludeFiles=true")["data"]
    name = pid["datasetPersistentId"].lower().translate(str.maketrans(":./", "---"))
    ckan.act("organization_create", name=name)
    ckan.act("package_owner_org_update", id=name, organization_id=name)
    return name


def _judge_search(site, packages, verdicts):
    guest, times = Client(site.url), {count: [] for count in packages}
    for _ in range(SEARCHES):
        for count, name in packages.items():
            (_,) = guest.call("GET", f"{ACTION}/package_search?fl=id&fq=name:{name}")["result"]["results"]
            times[count].append(guest.seconds)
    _judge_growth("package_search?fl=id", times, verdicts)


def _judge_writes(ckan, packages, verdicts):
    """Writes whose answers are short, so that their time is that of the write."""
    revised, added = ({count: [] for count in packages} for _ in range(2))
    for number in range(WRITES):
        for count, name in packages.items():
            ckan.act("package_revise", match={"name": name}, update={"notes": f"{number}"}, include=["+id", "-*"])
            revised[count].append(ckan.client.seconds)
            link = ckan.act("resource_create", package_id=name, url=f"https://example.org/{number}")
            added[count].append(ckan.client.seconds)
            ckan.act("resource_delete", id=link["id"])
    _judge_growth("package_revise of the notes", revised, verdicts)
    _judge_growth("resource_create", added, verdicts)


def _judge_growth(what, times, verdicts):
    (few, quick), (many, slow) = ((count, statistics.median(seconds)) for count, seconds in times.items())
    print(f"{what}: {quick * 1000:.1f} ms with {few:,} files, {slow * 1000:.1f} ms with {many:,}")
    verdicts.at_most(f"{what}, {many:,} files against {few:,}", slow / quick, 2, "times")


def _judge_memory(site, client, packages, verdicts):
    """All are measured from one start, so that none can hide in memory that an earlier one took."""
    (_, small), (count, large) = packages.items()
    for call, _ in _whole_answers(small).values():
        client.call(*call)
    before = megabytes(site)
    for what, (call, package_in) in _whole_answers(large).items():
        with ThreadPoolExecutor(1) as pool:
            reading, peak = pool.submit(client.call, *call), before
            while not reading.done():
                peak = max(peak, megabytes(site))
        if (sent := len(package_in(reading.result())["resources"])) != count:
            raise RuntimeError(f"{what} gave {sent:,} of {count:,} resources.")
        print(f"{what}: {client.seconds:.1f} s")
        verdicts.at_most(f"added memory, {what} of {count:,} files", peak - before, 50, "MB")


def _whole_answers(name):
    """Each call, and where its answer has the package. The last one makes the package private."""
    result, patch = itemgetter("result"), ("POST", f"{ACTION}/package_patch")
    return {
        "package_show": (("GET", f"{ACTION}/package_show?id={name}"), result),
        "organization_show": (
            ("GET", f"{ACTION}/organization_show?id={name}&include_datasets=true"),
            lambda answer: answer["result"]["packages"][0],
        ),
        "udata's dataset": (("GET", f"/api/1/datasets/{name}/"), lambda answer: answer),
        "package_patch": ((*patch, {"id": name, "notes": "Patched."}), result),
        "package_patch to a private draft": ((*patch, {"id": name, "notes": "Private.", "private": True}), result),
    }


def _judge_throughput(options, site, ckan, floor, verdicts):
    for number in range(min(options.deposits, PACKAGES)):
        ckan.deposit(number)
    ckan.reads = {"package_show": ckan.reads["show"]}
    results = measure({"CKAN": ckan, "floor": floor}, deposits=0, seconds=options.seconds, settle=lambda: settle(site))
    print_figures(results)
    share = results["CKAN"]["package_show"].rate / results["floor"]["8 connections"].rate
    verdicts.at_least_percent("package_show, of the floor's throughput", share, 35)
