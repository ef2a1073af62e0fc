"""Clients that run one long job over and over, and know the two states that a kill may leave it in."""

import hashlib
import random
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import ExitStack

import httpx

from tests.importing.mock_dataverse import ALIAS, TOKEN, MockDataverse, serving, version
from tests.keeping.slowed.apps import BATCH_BEGINS
from tests.keeping.steps import run_sql
from tests.support.access import grant
from tests.support.api import Api, data, unique
from tests.support.block_files import cruise_tsv, load
from tests.support.files import zip_of
from tests.support.search import hits, linked_ids, make_links, save_search, search
from tests.support.servers import REPOSITORY, wait_until

MEMBERS, SHELVED = 12, 12


class Job:
    """Goes from state to state. Only the one write that got no answer may have gone either way."""

    kind = ""
    rest = 0  # seconds between two writes, for a job that keeps other writers waiting

    def __init__(self, site):
        self.site, self.api, self.lab = site, site.admin.using(site.token), site.admin.create_dataverse()
        self.state = self.in_doubt = None
        self.is_running, self.counts = False, Counter()

    def observe(self):
        raise NotImplementedError

    def next_write(self):
        """Returns the state after the write, the write, and whether it is the long job or only prepares the next."""
        raise NotImplementedError

    def write_until_cut_off(self):
        try:
            while True:
                after, write, is_long = self.next_write()
                self.in_doubt, self.is_running = [after], is_long
                write()
                self.state, self.in_doubt, self.is_running = after, None, False
                self.counts["acknowledged"] += is_long
                time.sleep(self.rest)
        except httpx.TransportError as error:
            return error

    def note_kill(self, was_running):
        """While the server is down. A write that was sent only after the kill does not count."""
        self.counts["kills inside"] += was_running and self.is_running
        self.is_running = False

    def check(self):
        self.api = Api(self.site.url, self.site.token)
        found = self.observe()
        assert found in [self.state, *(self.in_doubt or [])], self.kind
        self.state, self.in_doubt = found, None

    def finish(self):
        """Does what an operator would after the last kill."""

    def check_search(self):
        listed = {dataset: self._files(dataset) for dataset in self._datasets()}
        expected = {*listed, *(file for files in listed.values() for file in files)}
        assert {hit["entity_id"] for hit in hits(self.api, subtree=self.lab, type=["dataset", "file"])} == expected

    def _datasets(self, dataverse=None):
        found = []
        for one in data(self.api.get(f"dataverses/{dataverse or self.lab}/contents")):
            found += [one["id"]] if one["type"] == "dataset" else self._datasets(one["id"])
        return found

    def _files(self, dataset):
        """The MD5s of the newest version's files, by their ids."""
        answer = self.api.get(f"datasets/{dataset}/versions/:latest/files")
        files = {one["dataFile"]["id"]: one["dataFile"]["md5"] for one in data(answer)}
        assert answer.json()["totalCount"] == len(files)
        return files

    def _zip_upload(self, dataset):
        """Returns the MD5s of a new zip's members, and its upload."""
        members = {f"raw/{number}.txt": unique("reading").encode() for number in range(MEMBERS)}
        md5s = frozenset(hashlib.md5(content).hexdigest() for content in members.values())
        return md5s, lambda: data(self.api.upload(f"datasets/{dataset}/add", "all.zip", zip_of(members)))


class Unpacking(Job):
    """Adds zips with the same names to a draft, which it deletes when that holds three."""

    kind = "unpacking"

    def __init__(self, site):
        super().__init__(site)
        self.dataset, self.state = self.api.create_dataset(self.lab), frozenset()
        self.api.publish(self.dataset)

    def observe(self):
        return frozenset(self._files(self.dataset).values())

    def next_write(self):
        if len(self.state) == 3 * MEMBERS:
            return frozenset(), lambda: data(self.api.delete(f"datasets/{self.dataset}/versions/:draft")), False
        md5s, upload = self._zip_upload(self.dataset)
        return self.state | md5s, upload, True


class Destroying(Job):
    """Its state is None without a dataset, and otherwise the MD5s of its files."""

    kind = "destroy"

    def __init__(self, site):
        super().__init__(site)
        self.doomed = []

    def observe(self):
        datasets = self._datasets()
        answers = {self.api.get(path).status_code for path in self.doomed}
        assert answers <= (
            {200} if self.doomed and self.doomed[0] in [f"datasets/{one}" for one in datasets] else {404}
        )
        assert len(datasets) <= 1
        return frozenset(self._files(datasets[0]).values()) if datasets else None

    def next_write(self):
        if self.state is None:
            return frozenset(), lambda: self.api.create_dataset(self.lab), False
        [dataset] = self._datasets()
        if not self.state:
            return *self._zip_upload(dataset), False
        if self.api.version(dataset)["versionState"] == "DRAFT":
            return self.state, lambda: self.api.publish(dataset), False
        self.doomed = [f"datasets/{dataset}", *(f"access/datafile/{file}" for file in self._files(dataset))]
        return None, lambda: data(self.api.delete(f"datasets/{dataset}/destroy")), True


class Moving(Job):
    """Moves a tree between two dataverses, in one of which a user may read drafts."""

    kind, rest = "move", 0.3

    def __init__(self, site):
        super().__init__(site)
        self.open, self.closed = (self.api.create_dataverse(self.lab) for _ in range(2))
        self.cargo, self.reader = self.api.create_dataverse(self.closed, permissionRoot=False), self.api.create_user()
        self.held = []
        for dataverse in (self.cargo, self.api.create_dataverse(self.cargo, permissionRoot=False)):
            dataset = self.api.create_dataset(dataverse)
            self.held += [f"datasets/{dataset}", f"access/datafile/{self.api.add_file(dataset)}"]
        grant(self.api, self.reader.identifier, "member", self.open)
        self.state = self.closed

    def observe(self):
        [place] = [one for one in (self.open, self.closed) if self._datasets(one)]
        reader = self.api.using(self.reader.token)
        assert {reader.get(path).is_success for path in self.held} == {place == self.open}
        return place

    def next_write(self):
        target = self.open if self.state == self.closed else self.closed
        return target, lambda: data(self.api.post(f"dataverses/{self.cargo}/move/{target}")), True


class Reindexing(Job):
    """Has the shelf of published datasets that the other jobs use. No search may lose one of them."""

    kind = "reindex"

    def __init__(self, site):
        super().__init__(site)
        data(load(self.api, cruise_tsv()))
        self.word = unique("shelved")
        self.state = sorted(self.api.create_dataset(self.lab, title=self.word, gear=["Trawl"]) for _ in range(SHELVED))
        for dataset in self.state:
            self.api.publish(dataset)
        await_index(self.api)

    def observe(self):
        found = search(self.api.using(None), self.word, show_entity_ids=True, per_page=100)
        return sorted(hit["entity_id"] for hit in found["items"])

    def next_write(self):
        def reindex():
            data(self.api.post("admin/index"))
            while data(self.api.get("admin/index/status"))["staleObjects"] or self._is_pending():
                time.sleep(0.1)

        return self.state, reindex, True

    def _is_pending(self):
        return run_sql(self.site, "SELECT count(*) FROM core_event WHERE pending AND verb = 'reindexed'") > [(0,)]

    def note_kill(self, was_running):
        is_unfinished = self._is_pending() or run_sql(self.site, "SELECT count(*) FROM search_stalenode") > [(0,)]
        super().note_kill(was_running and is_unfinished)


class Linking(Job):
    """Its state is whether the saved search exists, and what is linked."""

    kind = "makelinks"

    def __init__(self, site, shelf):
        super().__init__(site)
        self.word, self.shelved, self.state = shelf.word, shelf.state, (False, [])

    def observe(self):
        return bool(self._saved()), linked_ids(self.api, self.lab)

    def next_write(self):
        if not self.state[0]:
            return (True, []), lambda: save_search(self.api, self.lab, self.word), False
        [saved] = self._saved()
        if not self.state[1]:
            return (True, self.shelved), lambda: make_links(self.api, saved), True
        return (False, []), lambda: data(self.api.delete(f"admin/savedsearches/{saved}?unlink=true")), False

    def finish(self):
        while self.state != (True, self.shelved):
            self.state, write, _ = self.next_write()
            write()

    def check_search(self):
        assert sorted(hit["entity_id"] for hit in hits(self.api, subtree=self.lab)) == self.shelved

    def _saved(self):
        return [one["id"] for one in data(self.api.get("admin/savedsearches/list"))["savedSearches"]]


class Reloading(Job):
    """Swaps two forms of the block that the shelf uses. Its state is whether one field exists, and another's terms."""

    kind, rest = "block reload", 0.5

    def __init__(self, site):
        super().__init__(site)
        self.state = self.observe()

    def observe(self):
        fields = data(self.api.get("metadatablocks/cruise"))["fields"]
        return "captain" in fields, fields["gear"]["controlledVocabularyValues"]

    def next_write(self):
        has_captain = not self.state[0]
        terms = ["Trawl", "Seine" if has_captain else "Dredge"]
        tsv = cruise_tsv({"gear": {"terms": terms}} | ({"captain": {}} if has_captain else {}))
        return (has_captain, terms), lambda: data(load(self.api, tsv)), True


class Importing(Job):
    """Runs the command once between two kills. The dataset arrives, gets a draft, gets another, and is destroyed here.

    The command starts along with the server, and the source keeps it waiting until `go`.
    """

    kind = "import"

    def __init__(self, site):
        super().__init__(site)
        self.source, self.go, self.exits = MockDataverse(), threading.Event(), ExitStack()
        self.source.faults[f"dataverses/{ALIAS}"] = lambda _: self.go.wait() and None
        self.url = self.exits.enter_context(serving(self.source))
        self.exits.callback(self.kill)
        self.number, self.pid = self.source.add_dataset()
        self.process, self.batches, self.generation, self.random = None, 0, 0, random.Random(0)
        self._advance()

    def launch(self):
        self.go.clear()
        arguments = ["import-from", f"{self.url}/dataverse/{ALIAS}", "--into", self.lab, "--retries=0"]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "dataverse_py", *arguments],
            env=self.site.environment | {"DATAVERSE_SOURCE_TOKEN": TOKEN, "no_proxy": "*"},
            cwd=REPOSITORY,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.batches, self.enough = 0, self.random.randint(1, 8)

    def kill(self):
        if self.process:
            self.process.kill()
        self.go.set()

    @property
    def is_far_enough(self):
        return self.batches >= self.enough or self.process.poll() is not None

    def write_until_cut_off(self):
        self.in_doubt, said = [self.wanted], []
        with self.process:
            for line in self.process.stdout:
                said.append(line)
                self.batches += BATCH_BEGINS in line
                self.is_running = self.batches > 0
        assert self.process.returncode <= 0, "".join(said)
        if self.process.returncode == 0:
            self.state, self.in_doubt, self.is_running = self.wanted, None, False
            self.counts["acknowledged"] += 1

    def observe(self):
        if (dataset := self._dataset()) is None:
            return None
        versions = reversed(data(self.api.get(f"datasets/{dataset}/versions")))
        return [
            {(file["label"], file["dataFile"]["md5"], file["restricted"]) for file in one["files"]} for one in versions
        ]

    def check(self):
        super().check()
        if self.state == self.wanted:
            self._advance()

    def finish(self):
        self.launch()
        self.go.set()
        self.write_until_cut_off()
        assert self.observe() == self.state == self.wanted

    def check_search(self):
        listed = {
            file["dataFile"]["id"]
            for one in data(self.api.get(f"datasets/{self._dataset()}/versions"))
            for file in one["files"]
        }
        assert {hit["entity_id"] for hit in hits(self.api, subtree=self.lab, type="file")} == listed

    def _dataset(self):
        answer = self.api.get("datasets/:persistentId", params={"persistentId": self.pid})
        return None if answer.status_code == 404 else data(answer)["id"]

    def _advance(self):
        files = [self.source.file(f"{unique('file')}.txt", listed={"restricted": number == 0}) for number in range(6)]
        if self.generation % 3 == 0:
            if self.state:
                data(self.api.delete(f"datasets/{self._dataset()}/destroy"))
            self.state, versions = None, [version("1.0", files)]
        else:
            first = self.source.versions[self.number][0]
            versions = [first, version("DRAFT", [*first["files"][2:], *files])]
        self.source.versions[self.number], self.generation = versions, self.generation + 1
        self.wanted = [
            {(file["label"], file["dataFile"]["checksum"]["value"], file["restricted"]) for file in one["files"]}
            for one in versions
        ]


def await_index(api):
    wait_until(lambda: data(api.get("admin/index/status"))["current"], "the index to catch up")
