"""The same work in each API's words. It needs only HTTP, so it also runs against a Dataverse or a CKAN."""

import random
from collections import defaultdict
from urllib.parse import quote, urlsplit

from benchmarks.corpus import WORDS, metadata
from benchmarks.timing import Client
from tests.support.api import unique
from tests.support.bodies import dataverse_body, version_body

FILE_BYTES = 10_000
# From words that one dataset in six has, to words that one in a hundred has.
SEARCHED = WORDS[40:640:3]


def content(number):
    return random.Random(number).randbytes(FILE_BYTES)


class Workload:
    """`deposit` times the writes, and adds to the paths that the reads will ask for."""

    def __init__(self, client):
        self.client, self.url, self.name = client, client.url, unique("bench")
        self.writes, self.reads = defaultdict(list), defaultdict(list)

    def timed(self, operation, answer):
        self.writes[operation].append(self.client.seconds)
        return answer


class Dataverse(Workload):
    def __init__(self, url, token):
        super().__init__(Client(url, {"X-Dataverse-key": token}))
        self.client.call("POST", "/api/dataverses/:root", dataverse_body(self.name))
        self.client.call("POST", f"/api/dataverses/{self.name}/actions/:publish")
        self.reads["list"] = [f"/api/dataverses/{self.name}/contents"]
        self.reads["search"] = [f"/api/search?q={word}&show_facets=true" for word in SEARCHED]

    def deposit(self, number):
        body = {"datasetVersion": version_body(**metadata(number))}
        made = self.timed("create", self.client.call("POST", f"/api/dataverses/{self.name}/datasets", body))["data"]
        file = self.revise(made["id"], number)
        self.reads["show"].append(f"/api/datasets/:persistentId?persistentId={made['persistentId']}")
        self.reads["page"].append(f"/dataset.xhtml?persistentId={made['persistentId']}")
        self.reads["export"].append(f"/api/datasets/export?exporter=ddi&persistentId={made['persistentId']}")
        self.reads["download"].append(f"/api/access/datafile/{file}")

    def revise(self, dataset, number):
        """Edits it, adds a file and publishes it. Returns the file's id."""
        at, edited = f"/api/datasets/{dataset}", version_body(**metadata(number) | {"title": f"Revision {number}"})
        self.timed("edit", self.client.call("PUT", f"{at}/versions/:draft?excludeFiles=true", edited))
        added = self.timed("add a file", self.client.upload(f"{at}/add", "file", f"{number}.bin", content(number)))
        self.timed("publish", self.client.call("POST", f"{at}/actions/:publish?type=major&excludeFiles=true"))
        return added["data"]["files"][0]["dataFile"]["id"]


class Ckan(Workload):
    def __init__(self, url, token):
        super().__init__(Client(url, {"Authorization": token}))
        self.act("organization_create", name=self.name)
        facets = quote('["organization","groups","tags","res_format","license_id"]')
        self.reads["list"] = ["/api/3/action/package_list?limit=500"]
        self.reads["search"] = [f"/api/3/action/package_search?q={word}&facet.field={facets}" for word in SEARCHED]

    def act(self, action, **given):
        return self.client.call("POST", f"/api/3/action/{action}", given)["result"]

    def deposit(self, number):
        name, values = f"{self.name}-{number}", metadata(number)
        fields = {
            "title": values["title"],
            "notes": values["dsDescription"][0]["dsDescriptionValue"],
            "author": values["author"][0]["authorName"],
            "tags": [{"name": tag} for tag in sorted({one["keywordValue"] for one in values["keyword"]})],
            "license_id": "cc-by",
        }
        self.timed("create", self.act("package_create", name=name, owner_org=self.name, private=True, **fields))
        self.timed("edit", self.act("package_patch", id=name, title=f"Revision {number}"))
        path = "/api/3/action/resource_create"
        added = self.timed("add a file", self.client.upload(path, "upload", "a.bin", content(number), package_id=name))
        self.timed("publish", self.act("package_patch", id=name, private=False))
        self.reads["show"].append(f"/api/3/action/package_show?id={name}")
        self.reads["download"].append(urlsplit(added["result"]["url"]).path)


WORKLOADS = {"dataverse": Dataverse, "ckan": Ckan}
