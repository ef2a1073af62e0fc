"""What an incremental harvest learns."""

from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from apps.operations.queue import run_next_task
from tests.support.api import data
from tests.support.bodies import dataset_body, dataverse_body
from tests.support.ckan import Ckan
from tests.support.oai import find, headers_in, text


def deaccession(admin, dataset, version="1.0"):
    data(admin.post(f"datasets/{dataset}/versions/{version}/deaccession", json={"deaccessionReason": "In error."}))


def test_a_release_is_news_and_work_on_a_draft_is_not(admin, published, news):
    published()
    dataset, pid = published()
    assert news(lambda: (admin.edit(dataset, title="Revised"), admin.add_file(dataset), admin.create_dataset())) == {}
    assert news(lambda: admin.publish(dataset)) == {pid: "there"}


def test_a_change_that_commits_after_a_harvest_is_found_whatever_time_it_bears(admin, published, news, set_clock):
    published()
    dataset, now = admin.create_dataset(), timezone.now()

    def publish_as_of_yesterday():
        set_clock(f"{now - timedelta(days=1):%Y-%m-%dT%H:%M:%S}")
        admin.publish(dataset)
        set_clock(f"{now + timedelta(hours=1):%Y-%m-%dT%H:%M:%S}")

    assert news(publish_as_of_yesterday) == {admin.pid(dataset): "there"}


@pytest.mark.parametrize("way", ["deaccession", "destroy", "private", "delete", "purge"])
def test_a_withdrawn_dataset_is_a_deleted_record(oai, admin, news, way):
    ckan, lab = Ckan(admin), admin.create_dataverse()
    package = ckan.new_package(lab)["id"]
    (pid,) = oai.live()
    dataset = data(admin.get("datasets/:persistentId", params={"persistentId": pid}))["id"]
    ways = {
        "deaccession": lambda: deaccession(admin, dataset),
        "destroy": lambda: data(admin.delete(f"datasets/{dataset}/destroy")),
        "private": lambda: ckan.package_patch(id=package, private=True),
        "delete": lambda: ckan.package_delete(id=package),
        "purge": lambda: ckan.dataset_purge(id=package),
    }
    assert news(ways[way], set=f"dataverse.{lab}") == {pid: "deleted"}
    for page in (oai.record(pid), oai.ask("ListRecords", metadataPrefix="oai_dc")):
        assert [header.deleted for _, header in headers_in(page)] == [True]
        assert find(page, "//o:metadata") == []


def test_a_withdrawal_holds_in_a_harvest_that_is_under_way(oai, admin, published, short_pages):
    ids = {pid: dataset for dataset, pid in (published() for _ in range(3))}
    last, pages = list(oai.headers())[-1], oai.pages("ListRecords", metadataPrefix="oai_dc")
    next(pages)
    deaccession(admin, ids[last])
    assert [(pid, header.deleted) for pid, header in headers_in(next(pages))] == [(last, True)]


def test_withdrawing_the_newest_release_brings_back_the_one_before(oai, admin, published, news):
    dataset, pid = published(title="First")
    admin.edit(dataset, title="Second")
    admin.publish(dataset)
    assert news(lambda: deaccession(admin, dataset, "2.0")) == {pid: "there"}
    assert text(oai.record(pid), "//dc:title") == "First"


def test_a_deleted_record_comes_back_with_its_pid(admin, published, news):
    dataset, pid = published()
    data(admin.delete(f"datasets/{dataset}/destroy"))
    again = {"params": {"pid": pid, "release": "yes"}, "json": dataset_body()}
    assert news(lambda: data(admin.post("dataverses/root/datasets/:import", **again), 201)) == {pid: "there"}


def test_the_end_of_each_embargo_is_news(admin, news, set_clock):
    set_clock("2024-03-01T10:00:00")
    dataset = admin.create_dataset()
    for day in ("2024-04-01", "2024-05-01"):
        embargo = {"dateAvailable": day, "fileIds": [admin.add_file(dataset, f"{day}.txt", day.encode())]}
        data(admin.post(f"datasets/{dataset}/files/actions/:set-embargo", json=embargo))
    there = {admin.publish(dataset)["datasetPersistentId"]: "there"}

    assert news(lambda: set_clock("2024-03-31T23:00:00")) == {}
    assert news(lambda: set_clock("2024-04-01T00:00:00")) == there
    assert news(lambda: set_clock("2024-04-30T00:00:00")) == {}
    assert news(lambda: set_clock("2024-05-07T00:00:00")) == there


def test_a_table_that_is_described_after_the_release_is_news(admin, dataset, news):
    admin.add_file(dataset, "levels.csv", b"pier,level\na,1\n")
    pid = admin.publish(dataset)["datasetPersistentId"]
    assert news(lambda: None) == {}
    assert news(lambda: run_next_task("test")) == {pid: "there"}
    assert news(lambda: None) == {}


def test_what_changes_a_released_record_in_place_is_news(admin, published, news):
    dataset, pid = published()
    changes = [
        lambda: data(admin.put(f"datasets/{dataset}/citationdate", content="dateOfDeposit")),
        lambda: data(admin.put("dataverses/root", json=dataverse_body("root", name="Another publisher"))),
        lambda: admin.set_setting(":ExcludeEmailFromExport", "true"),
        lambda: call_command("oai-restamp"),
    ]
    assert [news(change) for change in changes] == [{pid: "there"}] * len(changes)


def test_hidden_emails_stay_hidden_in_every_format(oai, admin, published):
    _, pid = published()
    admin.set_setting(":ExcludeEmailFromExport", "true")
    for prefix in find(oai.ask("ListMetadataFormats"), "//o:metadataPrefix/text()"):
        assert "desk@example.org" not in oai.send("GetRecord", identifier=pid, metadataPrefix=prefix).text
