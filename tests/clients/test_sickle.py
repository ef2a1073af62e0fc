"""Sickle, unpatched, against a live server."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from sickle import Sickle
from sickle.oaiexceptions import BadResumptionToken, IdDoesNotExist, NoRecordsMatch

from apps.oai.verbs import PAGE_RECORDS
from benchmarks.sites import seed
from exporters.plugin import installed_exporters
from tests.support.api import data
from tests.support.oai import text
from tests.support.servers import REPOSITORY, installation, wait_until

DATASETS = 2 * PAGE_RECORDS + 10
SEEDED = {f"doi:10.5072/FK2/B{number}" for number in range(DATASETS)}
SLOW_PUBLICATION = """
from django.db import transaction
from apps.core.principal import OPERATOR
from apps.datasets.repositories import find_dataset
from apps.datasets.services.publishing import publish_dataset

with transaction.atomic():
    publish_dataset(OPERATOR, find_dataset({dataset}), bump=None)
    print("written", flush=True)
    input()
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("harvested")) as site:
        site.run("setup").check_returncode()
        seed(site, "--datasets", DATASETS)
        site.start()
        wait_until(
            lambda: "<header>" in site.guest.get(f"{site.url}/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text,
            "the records",
        )
        yield site


def harvest(listing):
    """The listing's responseDate, and its identifiers."""
    began = text(listing.oai_response.xml, "o:responseDate")
    return began, [getattr(one, "header", one).identifier for one in listing]


def test_every_format_is_harvested_whole_while_others_publish(site):
    sickle, published, done = Sickle(f"{site.url}/oai"), [], Event()

    def keep_publishing():
        while not done.is_set():
            dataset = site.admin.create_dataset()
            published.append(site.admin.publish(dataset)["datasetPersistentId"])
            site.admin.edit(dataset, title="Revised")
            site.admin.publish(dataset)

    prefixes = [one.metadataPrefix for one in sickle.ListMetadataFormats()]
    assert prefixes == [name for name, exporter in installed_exporters().items() if exporter.harvestable]
    with ThreadPoolExecutor() as pool:
        publishers = [pool.submit(keep_publishing) for _ in range(2)]
        try:
            wait_until(lambda: published, "a publication")
            for prefix in prefixes:
                before = set(published)
                began, whole = harvest(sickle.ListRecords(metadataPrefix=prefix))
                assert len(whole) == len(set(whole))
                assert set(whole) >= SEEDED | before
            last = site.admin.publish(site.admin.create_dataset())["datasetPersistentId"]
        finally:
            done.set()
        for publisher in publishers:
            publisher.result()

    _, later = harvest(sickle.ListIdentifiers(**{"metadataPrefix": "oai_dc", "from": began}))
    assert {*whole, *later} >= {*published, last}


def test_a_publication_that_commits_after_a_harvest_is_in_the_next(site):
    sickle, dataset = Sickle(f"{site.url}/oai"), site.admin.create_dataset()
    pid = site.admin.pid(dataset)
    sickle.ListIdentifiers(metadataPrefix="oai_dc")  # leaves nothing to stamp, which on SQLite would have to wait
    command = [sys.executable, "-m", "dataverse_py", "shell", "-v0", "-c", SLOW_PUBLICATION.format(dataset=dataset)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=site.environment, cwd=REPOSITORY, text=True, **pipes) as publisher:
        assert publisher.stdout.readline() == "written\n"
        time.sleep(1)  # so that the release bears an earlier second than the harvest
        began, whole = harvest(sickle.ListIdentifiers(metadataPrefix="oai_dc"))
        publisher.communicate("commit\n")

    assert pid not in whole
    assert pid in harvest(sickle.ListIdentifiers(**{"metadataPrefix": "oai_dc", "from": began}))[1]


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_the_verbs_sets_deletions_and_errors(site, method):
    sickle, lab = Sickle(f"{site.url}/oai", http_method=method), site.admin.create_dataverse()
    dataset, selection = site.admin.create_dataset(lab), {"metadataPrefix": "oai_dc", "set": f"dataverse.{lab}"}
    assert sickle.Identify().baseURL == f"{site.url}/oai"
    assert selection["set"] in [one.setSpec for one in sickle.ListSets()]
    with pytest.raises(NoRecordsMatch):
        sickle.ListRecords(**selection)

    pid = site.admin.publish(dataset)["datasetPersistentId"]
    record = sickle.GetRecord(identifier=pid, metadataPrefix="oai_dc")
    assert (record.metadata["title"], record.header.setSpecs) == (["Tide gauge readings"], [selection["set"]])

    data(site.admin.delete(f"datasets/{dataset}/destroy"))
    assert [(one.header.identifier, one.deleted) for one in sickle.ListRecords(**selection)] == [(pid, True)]
    with pytest.raises(IdDoesNotExist):
        list(sickle.ListMetadataFormats(identifier="doi:10.5072/NONE"))
    with pytest.raises(BadResumptionToken):
        sickle.ListRecords(resumptionToken="junk")
