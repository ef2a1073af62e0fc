"""Twenty clients write to one dataset at the same moment, through two worker processes."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from threading import Barrier

import pytest

from tests.live.wire import staged_files, stored_files
from tests.support.api import data
from tests.support.bodies import values_of, version_body

CLIENTS = 20
# Each write, and the refusals that another client's write can earn it.
WRITES = {
    "edit": (lambda api, at, n: api.put(f"{at}/versions/:draft", json=version_body(title=f"Edit {n}")), ()),
    "upload": (lambda api, at, n: api.upload(f"{at}/add", "same name.txt", b"upload %d" % n), ()),
    "major": (lambda api, at, n: api.post(f"{at}/actions/:publish?type=major"), ("already released",)),
    "minor": (lambda api, at, n: api.post(f"{at}/actions/:publish?type=minor"), ("already released", "as minor")),
    "delete draft": (lambda api, at, n: api.delete(f"{at}/versions/:draft"), ("no draft",)),
    "read": (lambda api, at, n: api.get(f"{at}/versions"), ()),
}


def race(site, dataset, kinds):
    """Every client does each kind of write once, in an order of its own. Returns the answers to those that won."""
    barrier, won = Barrier(CLIENTS), {kind: {} for kind in WRITES}

    def client(number):
        with site.admin.using(site.token) as api:
            barrier.wait(90)
            for kind in random.Random(number).sample(kinds, len(kinds)):
                write, refusals = WRITES[kind]
                response = write(api, f"datasets/{dataset}", number)
                if response.is_client_error and any(reason in response.text for reason in refusals):
                    continue
                won[kind][number] = data(response)

    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(client, range(CLIENTS)))
    return won


def number_of(version):
    return version["versionNumber"], version["versionMinorNumber"]


def file_ids(version):
    return {file["dataFile"]["id"] for file in version["files"]}


def substance(version):
    files = [(file["label"], file["dataFile"]["id"], file["dataFile"]["md5"]) for file in version["files"]]
    return number_of(version), values_of(version), files


@pytest.mark.parametrize(
    "kinds",
    [
        ["edit"],
        ["upload"],
        ["edit", "minor"],
        ["edit", "upload", "major", "minor", "read"],
        ["edit", "upload", "major", "minor", "read", "delete draft"],
    ],
    ids=", ".join,
)
def test_parallel_writes_keep_one_draft_every_number_and_every_file(live, kinds):
    dataset, stored_before = live.admin.create_dataset(), stored_files(live)
    first = live.admin.publish(dataset)

    won = race(live, dataset, kinds)

    versions = data(live.admin.get(f"datasets/{dataset}/versions"))[::-1]
    released = [version for version in versions if version["versionState"] == "RELEASED"]
    assert released in (versions, versions[:-1]), "Only the newest version may be a draft."
    for (major, minor), following in pairwise(map(number_of, released)):
        assert following in ((major + 1, 0), (major, minor + 1))

    # Each publish that won made one version, which is still what its answer showed.
    announced = [first, *(answer["latestVersion"] for kind in ("major", "minor") for answer in won[kind].values())]
    assert list(map(substance, sorted(announced, key=number_of))) == list(map(substance, released))
    assert all(values_of(answer)["title"] == f"Edit {number}" for number, answer in won["edit"].items())

    # A file is there if, and only if, the draft that it went into was not deleted.
    uploads = {number: answer["files"][0] for number, answer in won["upload"].items()}
    surviving = {version["id"] for version in versions}
    kept = {
        file["dataFile"]["id"]: b"upload %d" % number
        for number, file in uploads.items()
        if file["datasetVersionId"] in surviving or "delete draft" not in kinds
    }
    assert {file: live.admin.get(f"access/datafile/{file}").content for file in file_ids(versions[-1])} == kept
    assert all(file_ids(older) <= file_ids(newer) for older, newer in pairwise(versions))
    assert len({file["label"] for file in versions[-1]["files"]}) == len(kept)
    assert live.admin.get(f"datasets/{dataset}/versions/:latest/files").json()["totalCount"] == len(kept)
    assert (len(stored_files(live) - stored_before), staged_files(live)) == (len(kept), [])


def test_of_twenty_publishes_of_one_draft_one_wins(live):
    dataset = live.admin.create_dataset()

    won = race(live, dataset, ["major"])

    assert len(won["major"]) == 1
    assert list(map(number_of, data(live.admin.get(f"datasets/{dataset}/versions")))) == [(1, 0)]
