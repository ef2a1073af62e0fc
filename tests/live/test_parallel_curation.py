"""Clients replace, delete, publish, grant and move at the same moment. None meets a deadlock or a 500."""

import hashlib
import random
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from tests.live.wire import staged_files, stored_files
from tests.support.api import data
from tests.support.bodies import dataset_body, dataverse_body, field
from tests.support.files import deaccession, embargo

CLIENTS, ROUNDS = 8, 2
MARK = b"race "  # tells these uploads from what the worker stores meanwhile for earlier tests


def calls(api, chance, dataset, aliases):
    """Each picks a file that the dataset had a moment before."""
    at, (left, right, inner) = f"datasets/{dataset}", aliases

    def file():
        return chance.choice([file["dataFile"]["id"] for file in data(api.get(f"{at}/files"))] or [0])

    return [
        lambda: api.upload(f"{at}/add", content=MARK + chance.randbytes(8)),
        lambda: api.upload(f"files/{file()}/replace", content=MARK + chance.randbytes(8)),
        lambda: api.delete(f"files/{file()}"),
        lambda: api.put(f"files/{file()}/restrict"),
        lambda: api.put(f"access/datafile/{file()}/grantAccess/:authenticated-users"),
        lambda: api.get(f"files/{file()}/downloadCount"),
        lambda: api.get(f"files/{file()}"),
        lambda: embargo(api, dataset, [file()]),
        lambda: api.put(f"{at}/editMetadata", json=field("alternativeTitle", [str(chance.random())])),
        lambda: api.post(f"{at}/actions/:publish?type=major"),
        lambda: api.delete(f"{at}/versions/:draft"),
        lambda: deaccession(api, dataset, f"{chance.randint(2, 5)}.0"),
        lambda: api.post(f"{at}/move/{chance.choice(aliases)}"),
        lambda: api.post(f"dataverses/{inner}/move/{chance.choice([left, right])}"),
        lambda: api.put(f"dataverses/{inner}", json=dataverse_body(inner)),
        lambda: api.post(f"dataverses/{inner}/datasets", json=dataset_body()),
    ]


def test_parallel_curation_keeps_the_files_and_the_tree_whole(live):
    admin, barrier, stored_before = live.admin, Barrier(CLIENTS), stored_files(live)
    left, right = admin.create_dataverse(), admin.create_dataverse()
    inner = admin.create_dataverse(left)
    dataset = admin.create_dataset(inner)
    for number in range(4):
        admin.add_file(dataset, content=MARK + b"%d" % number)
    admin.publish(dataset)

    def client(number):
        with admin.using(live.token) as api:
            chance = random.Random(number)
            own = calls(api, chance, dataset, (left, right, inner)) * ROUNDS
            barrier.wait(90)
            return [call() for call in chance.sample(own, len(own))]

    with ThreadPoolExecutor(CLIENTS) as pool:
        answers = [answer for own in pool.map(client, range(CLIENTS)) for answer in own]

    assert [(answer.request, answer.text) for answer in answers if answer.is_server_error] == []
    checksums = {}
    for version in data(admin.get(f"datasets/{dataset}/versions")):
        number = f"{version['versionNumber']}.0" if "versionNumber" in version else ":draft"
        listed = admin.get(f"datasets/{dataset}/versions/{number}/files?includeDeaccessioned=true").json()
        assert listed["totalCount"] == len({file["label"] for file in listed["data"]}) == len(listed["data"])
        checksums |= {file["dataFile"]["id"]: file["dataFile"]["md5"] for file in listed["data"]}
    assert {
        file: hashlib.md5(admin.get(f"access/datafile/{file}").content).hexdigest() for file in checksums
    } == checksums
    stored = [path for path in stored_files(live) - stored_before if path.read_bytes().startswith(MARK)]
    assert (len(stored), staged_files(live)) == (len(checksums), [])

    def owners(path):
        return data(admin.get(f"{path}?returnOwners=true"))["isPartOf"]

    for child in data(admin.get(f"dataverses/{inner}/contents")):
        assert owners(f"datasets/{child['id']}")["isPartOf"] == owners(f"dataverses/{inner}")


@pytest.mark.parametrize("kind", ["files", "datasets"])
def test_a_grant_that_meets_a_deletion_lands_before_it_or_finds_nothing(live, kind):
    admin, dataset = live.admin, live.admin.create_dataset()

    def grant(node, assignee):
        if kind == "files":
            return admin.put(f"access/datafile/{node}/grantAccess/{assignee}")
        return admin.post(f"datasets/{node}/assignments", json={"assignee": assignee, "role": "member"})

    with ThreadPoolExecutor(3) as pool:
        for _ in range(15):
            node = admin.add_file(dataset) if kind == "files" else admin.create_dataset()
            deletion = pool.submit(admin.delete, f"{kind}/{node}")
            grants = pool.map(grant, [node, node], [":authenticated-users", "@dataverseAdmin"])
            assert {answer.status_code for answer in grants} <= {200, 404}
            data(deletion.result())
