"""After any operations, a search finds exactly what the other routes show to the same caller."""

import random

import pytest

from apps.search import finding, indexing
from tests.support.access import user_with
from tests.support.api import data
from tests.support.bodies import dataverse_body, version_body
from tests.support.search import hits, search

STEPS = 70


class Site:
    def __init__(self, admin, seed):
        self.admin, self.random, self.serial = admin, random.Random(seed), 0
        self.dataverses = [admin.create_dataverse(), admin.create_dataverse()]
        self.dataverses.append(admin.create_dataverse(self.dataverses[0], published=False, permissionRoot=False))
        self.datasets, self.files = [], []
        self.callers = [admin, admin.using(None), user_with(admin, "member", self.dataverses[0])]

    def step(self):
        """Many are refused, which must leave the index right as well."""
        self.serial += 1
        api, pick, name = self.admin, self.random.choice, f"n{self.serial}"
        if len(self.datasets) < 3:
            self.datasets.append(api.create_dataset(pick(self.dataverses), title=name))
            self.files.append(api.add_file(self.datasets[-1], name))
            return
        chosen, dataverse, file = pick(self.datasets), pick(self.dataverses), f"files/{pick(self.files)}"
        dataset, reason = f"datasets/{chosen}", {"deaccessionReason": "Withdrawn."}
        details = dataverse_body(dataverse, name=name, permissionRoot=pick([True, False]))
        often = [
            lambda: api.put(f"{dataset}/versions/:draft", json=version_body(title=name)),
            lambda: api.post(f"{dataset}/actions/:publish?type=major"),
            lambda: api.post(f"{dataset}/actions/:publish?type=major"),
            lambda: api.upload(f"{dataset}/add", name, name.encode()),
            lambda: api.upload(f"{file}/replace", name, name.encode(), forceReplace=True),
            lambda: api.post(f"{file}/metadata", files={"jsonData": (None, f'{{"label": "{name}"}}')}),
            lambda: api.delete(file),
            lambda: api.delete(f"{dataset}/versions/:draft"),
            lambda: api.post(f"{dataset}/versions/:latest-published/deaccession", json=reason),
            lambda: api.post(f"{dataset}/move/{dataverse}"),
        ]
        seldom = [
            lambda: api.post(f"dataverses/{dataverse}/move/{pick(['root', *self.dataverses])}"),
            lambda: api.post(f"dataverses/{dataverse}/actions/:publish"),
            lambda: api.put(f"dataverses/{dataverse}", json=details),
            lambda: api.delete(f"{dataset}/destroy"),
            lambda: api.post("admin/index"),
        ]
        answer = pick(often * 2 + seldom)()
        assert answer.status_code < 500
        if answer.is_success and answer.url.path.endswith(("/add", "/replace")):
            self.files.append(data(answer)["files"][0]["dataFile"]["id"])
        if api.get(dataset).status_code == 404:
            self.datasets.remove(chosen)

    def shown_to(self, api):
        """The id, the name and whether it is published, of all that the other routes show."""
        for alias in self.dataverses:
            if (answer := api.get(f"dataverses/{alias}")).is_success:
                yield data(answer)["id"], data(answer)["name"], api.using(None).get(f"dataverses/{alias}").is_success
        for dataset in self.datasets:
            answer = api.get(f"datasets/{dataset}/versions")
            versions = data(answer) if answer.is_success else []
            released, draft = (
                next((one for one in versions if one["versionState"] == state), None) for state in ("RELEASED", "DRAFT")
            )
            if released:
                yield dataset, title(released), True
            if unpublished := draft or (None if released else next(iter(versions), None)):
                yield dataset, title(unpublished), False
            yield from ((*file, True) for file in files(released))
            yield from ((*file, False) for file in files(draft) - files(released))

    def check(self):
        while search(self.admin, per_page=1).get("index_catching_up"):
            pass
        for api in self.callers:
            found = [(hit["entity_id"], hit["name"], hit["publicationStatuses"] == ["Published"]) for hit in hits(api)]
            assert sorted(found) == sorted(self.shown_to(api))
            # A hit is shown as the database has it. This asks whether the index has it so too.
            assert len(hits(api, " ".join(f'name:"{name}"' for _, name, _ in found) or "*")) == len(found)


def title(version):
    return next(one["value"] for one in version["metadataBlocks"]["citation"]["fields"] if one["typeName"] == "title")


def files(version):
    return {(file["dataFile"]["id"], file["label"]) for file in version["files"]} if version else set()


@pytest.mark.parametrize(("seed", "batch"), [(1, 250), (2, 250), (3, 3), (4, 3)])
def test_search_agrees_with_the_database(admin, monkeypatch, seed, batch):
    monkeypatch.setattr(indexing, "BACKGROUND_BATCH", batch)
    monkeypatch.setattr(
        finding, "catch_up", lambda drafts: indexing.catch_up(batch, drafts=drafts) or indexing.index_next_batch()
    )
    site = Site(admin, seed)
    for _ in range(STEPS):
        site.step()
        chance = site.random.random()
        if chance < 0.1:
            site.check()
        elif chance < 0.3:
            search(admin)  # one batch, which may leave a backlog for later steps to overtake
    site.check()
