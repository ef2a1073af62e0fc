"""Clients that write without pause, and know what each of their datasets must then hold."""

import hashlib
import random
from collections import Counter
from dataclasses import dataclass, field, replace

import httpx

from apps.datasets.pids import Pid
from tests.support.access import grant
from tests.support.api import data, unique
from tests.support.bodies import values_of
from tests.support.ckan import Ckan
from tests.support.files import replace_file
from tests.support.search import hits, search

KINDS = ("create", "edit", "upload", "replace", "delete", "publish", "grant")


@dataclass(frozen=True)
class State:
    title: str
    files: frozenset = frozenset()  # their MD5s
    releases: tuple = ()  # the title and the files of each
    grantees: frozenset = frozenset()
    name: str = field(default="", compare=False)  # of a package that was created through CKAN

    def released(self):
        return replace(self, releases=(*self.releases, (self.title, self.files)))


class Writer:
    """Has a dataverse to itself. Only the one write that got no answer may have gone either way."""

    def __init__(self, api, users, seed):
        self.api, self.users, self.random = api, users, random.Random(seed)
        self.lab = api.create_dataverse()
        self.states, self.touched, self.in_doubt = {}, set(), None
        self.acknowledged, self.cut_off = Counter(), Counter()

    def write_until_cut_off(self):
        try:
            while True:
                self._step()
        except httpx.TransportError as error:
            return error

    def check(self, *, everything=False):
        if self.in_doubt:
            dataset, after = self.in_doubt
            if dataset is None:
                dataset = next(iter(self._listed() - set(self.states)), None)
            if done := bool(dataset) and self._observe(dataset) == after:
                self.states[dataset] = after
            self.cut_off["done" if done else "not done"] += 1
        assert self._listed() == set(self.states)
        for dataset in self.states if everything else self.touched:
            assert self._observe(dataset) == self.states[dataset], self.in_doubt
        self.touched, self.in_doubt = set(), None

    def check_search(self):
        """Each name is a word of its own, so a search for them all asks the index, and not only the database."""
        while search(self.api, per_page=1).get("index_catching_up"):
            pass
        for dataset in self.states:
            versions = {one["versionState"]: one for one in reversed(self._versions(dataset))}
            released, draft = (_documents(dataset, versions.get(state)) for state in ("RELEASED", "DRAFT"))
            expected = {(*one, True) for one in released} | {
                (*one, False) for one in draft if one not in released or one[0] == dataset
            }
            found = hits(self.api, " ".join(f'name:"{name}"' for _, name, _ in expected), subtree=self.lab)
            assert {
                (hit["entity_id"], hit["name"], hit["publicationStatuses"] == ["Published"]) for hit in found
            } == expected
            yield len(expected)

    def _step(self):
        dataset, kind = self.random.choice([*self.states][-3:] or [None]), self.random.choice((*KINDS, "upload"))
        dataset = None if kind == "create" else dataset
        kind = kind if dataset else "create"
        door = self.random.choice(["native", "ckan"])
        self.in_doubt = None
        if dataset is None:
            after, write = self._creation(door)
        else:
            found = data(self.api.get(f"datasets/{dataset}"))
            state, is_draft = self.states[dataset], found["latestVersion"]["versionState"] == "DRAFT"
            door = "native" if state.releases and is_draft else door  # CKAN does not write past a waiting draft
            after, write = self._change(kind, door, found)
            if after == state or (kind == "publish" and not is_draft):
                return
            if door == "ckan" and state.releases and kind != "grant":
                after = after.released()
            self.touched.add(dataset)
        self.in_doubt = dataset, after
        answer = write()
        self.acknowledged[door, kind] += 1
        if dataset is None:
            dataset = answer if door == "native" else (self._listed() - set(self.states)).pop()
        self.states[dataset], self.in_doubt = after, None
        self.touched.add(dataset)

    def _creation(self, door):
        title = unique("title")
        if door == "native":
            return State(title), lambda: self.api.create_dataset(self.lab, title=title)
        return State(title, name=title), lambda: Ckan(self.api).new_package(
            self.lab, name=title, title=title, private=True
        )

    def _change(self, kind, door, found):
        """The state after the write, and the write. Where there is nothing to do, the state stays."""
        dataset, version = found["id"], found["latestVersion"]
        slug = Pid(found["protocol"], found["authority"], found["identifier"]).slug
        api, ckan, state, word = self.api, Ckan(self.api), self.states[dataset], unique("word")
        name, user = word + self.random.choice([".txt"] * 9 + [".csv"]), self.random.choice(self.users)
        content = f"a,b\n{word},1\n".encode() * self.random.choice([1, 5000])
        new, upload = {hashlib.md5(content).hexdigest()}, {"upload": (name, content)}
        if kind in ("replace", "delete") and not version["files"]:
            return state, None
        entry = self.random.choice(version["files"] or [{"label": "", "dataFile": {"id": 0, "md5": ""}}])
        file, others = entry["dataFile"]["id"], state.files - {entry["dataFile"]["md5"]}
        package = ckan.package_show(id=state.name or slug) if door == "ckan" else {"resources": []}
        resource = next((one["id"] for one in package["resources"] if one["url"].endswith(entry["label"])), None)
        after, native, through_ckan = {
            "edit": (
                replace(state, title=word),
                lambda: api.edit(dataset, title=word),
                lambda: ckan.package_patch(id=package["id"], title=word),
            ),
            "upload": (
                replace(state, files=state.files | new),
                lambda: api.add_file(dataset, name, content),
                lambda: ckan.resource_create(package_id=package["id"], files=upload),
            ),
            "replace": (
                replace(state, files=others | new),
                lambda: replace_file(api, file, name, content, forceReplace=True),
                lambda: ckan.resource_patch(id=resource, files=upload),
            ),
            "delete": (
                replace(state, files=others),
                lambda: data(api.delete(f"files/{file}")),
                lambda: ckan.resource_delete(id=resource),
            ),
            "publish": (
                state.released(),
                lambda: api.publish(dataset),
                lambda: ckan.package_patch(id=package["id"], private=False),
            ),
            "grant": (
                replace(state, grantees=state.grantees | {user}),
                lambda: grant(api, user, "member", dataset),
                lambda: ckan.package_collaborator_create(id=package["id"], user_id=user[1:], capacity="member"),
            ),
        }[kind]
        return after, native if door == "native" else through_ckan

    def _listed(self):
        return {one["id"] for one in data(self.api.get(f"dataverses/{self.lab}/contents"))}

    def _versions(self, dataset):
        return data(self.api.get(f"datasets/{dataset}/versions"))

    def _observe(self, dataset):
        versions = self._versions(dataset)
        held = [
            (values_of(one)["title"], frozenset(file["dataFile"]["md5"] for file in one["files"])) for one in versions
        ]
        releases = [pair for pair, one in zip(held, versions, strict=True) if one["versionState"] == "RELEASED"]
        assignees = {one["assignee"] for one in data(self.api.get(f"datasets/{dataset}/assignments"))}
        return State(*held[0], tuple(reversed(releases)), frozenset(assignees & set(self.users)))


def _documents(dataset, version):
    if version is None:
        return set()
    return {
        (dataset, values_of(version)["title"]),
        *((one["dataFile"]["id"], one["label"]) for one in version["files"]),
    }
