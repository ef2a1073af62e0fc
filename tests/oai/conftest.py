from datetime import timedelta

import pytest
from django.utils import timezone

from apps.oai import verbs
from tests.support.oai import Harvester


@pytest.fixture
def oai(guest):
    return Harvester(guest)


@pytest.fixture
def published(admin):
    """Publishes a new dataset, and gives its id and its PID."""

    def publish(parent="root", **values):
        dataset = admin.create_dataset(parent, **values)
        return dataset, admin.publish(dataset)["datasetPersistentId"]

    return publish


@pytest.fixture
def news(oai, set_clock):
    """Gives what an incremental harvest finds after a change: by PID, whether each record is there or deleted."""

    def tick(**step):
        set_clock(f"{timezone.now() + timedelta(**step):%Y-%m-%dT%H:%M:%S}")

    def after(change, **arguments):
        oai.headers()
        tick(minutes=1)
        since = oai.ask("ListIdentifiers", metadataPrefix="oai_dc")[0].text
        change()
        found = oai.headers(since=since, **arguments)
        return {pid: "deleted" if header.deleted else "there" for pid, header in found.items()}

    return after


@pytest.fixture
def short_pages(monkeypatch):
    for name in ("PAGE_RECORDS", "PAGE_HEADERS", "PAGE_SETS"):
        monkeypatch.setattr(verbs, name, 2)
