import json
from base64 import b64decode

import pytest
from django.core.management import call_command
from django_tasks_db.models import DBTaskResult

from apps.datasets.models import Dataset
from apps.dois.changes import note_missed_changes
from apps.dois.models import Registration
from apps.dois.repositories import is_registered
from tests.support.api import data
from tests.support.bodies import dataset_body, dataverse_body
from tests.support.ckan import Ckan
from tests.support.datacite import PREFIX


def deaccession(admin, dataset, version="1.0"):
    data(admin.post(f"datasets/{dataset}/versions/{version}/deaccession", json={"deaccessionReason": "In error."}))


def imported(admin, pid, release="yes"):
    params = {"pid": pid, "release": release}
    return data(admin.post("dataverses/root/datasets/:import", params=params, json=dataset_body()), 201)["id"]


def registered(dataset):
    return is_registered(Dataset.objects.get(pk=dataset))


def test_a_doi_is_reserved_published_and_updated(datacite, admin, work):
    dataset = admin.create_dataset(title="Secret for now")
    pid = admin.pid(dataset)
    page = f"{admin.url}/citation?persistentId={pid}"
    assert datacite.calls == []  # no request waits for DataCite
    work()
    assert datacite.of(pid) == {"doi": pid[4:], "state": "draft", "url": page}
    assert not registered(dataset)

    admin.edit(dataset, title="Tides & <currents>")
    admin.publish(dataset)
    work()
    held = datacite.of(pid)
    assert (held["state"], held["url"], held["identifier"]) == ("findable", page, pid[4:])
    assert held["titles"] == [{"title": "Tides & <currents>"}]
    assert registered(dataset)

    datacite.calls.clear()
    admin.edit(dataset, title="Second")
    note_missed_changes()
    work()
    assert datacite.calls == []
    admin.publish(dataset, "minor")
    work()
    assert datacite.of(pid)["titles"] == [{"title": "Second"}]

    deaccession(admin, dataset, "1.1")
    work()
    assert (datacite.of(pid)["state"], datacite.of(pid)["titles"]) == ("findable", held["titles"])


def test_datacite_gets_the_export_with_its_access_formats_and_language(datacite, admin, work):
    dataset = admin.create_dataset(language=["French"])
    admin.add_file(dataset, restrict=True)
    pid = admin.publish(dataset)["datasetPersistentId"]
    work()
    sent = b64decode(json.loads(datacite.calls[-1][1])["data"]["attributes"]["xml"]).decode()
    assert ("openAccess" in sent, "text/plain" in sent, "<language>fr<" in sent) == (False, True, True)
    assert sent == admin.get("datasets/export", params={"exporter": "Datacite", "persistentId": pid}).text


@pytest.mark.parametrize("way", ["deaccession", "destroy", "private", "delete"])
def test_a_withdrawal_hides_it(datacite, admin, work, way):
    ckan = Ckan(admin)
    package = ckan.new_package()["id"]
    dataset = Dataset.objects.get(uuid=package)
    work()
    assert datacite.of(str(dataset.pid))["state"] == "findable"
    ways = {
        "deaccession": lambda: deaccession(admin, dataset.pk),
        "destroy": lambda: data(admin.delete(f"datasets/{dataset.pk}/destroy")),
        "private": lambda: ckan.package_patch(id=package, private=True),
        "delete": lambda: ckan.package_delete(id=package),
    }
    ways[way]()
    work()
    assert datacite.of(str(dataset.pid))["state"] == "registered"

    if way == "destroy":
        imported(admin, str(dataset.pid))
    else:
        ckan.package_patch(id=package, private=False, state="active")
    work()
    assert datacite.of(str(dataset.pid))["state"] == "findable"


@pytest.mark.parametrize("reserved", [True, False])
def test_a_draft_doi_goes_with_its_dataset(datacite, admin, work, reserved):
    dataset = admin.create_dataset()
    if reserved:
        work()
    assert len(datacite.dois) == reserved
    data(admin.delete(f"datasets/{dataset}"))
    work()
    assert (datacite.dois, Registration.objects.count()) == ({}, 0)


def test_one_that_is_withdrawn_before_datacite_hears_of_it_leads_to_its_tombstone(datacite, admin, work):
    dataset = admin.create_dataset(title="Released")
    pid = admin.publish(dataset)["datasetPersistentId"]
    deaccession(admin, dataset)
    admin.edit(dataset, title="Unreleased")
    work()
    assert (datacite.of(pid)["state"], datacite.of(pid)["titles"]) == ("registered", [{"title": "Released"}])
    assert not any(b"sea levels" in body or b"xml" in body for _, body in datacite.calls)


@pytest.mark.parametrize("pid", ["doi:10.99999/ELSEWHERE", f"hdl:{PREFIX}/1"])
def test_an_imported_pid_of_another_prefix_is_left_alone(datacite, admin, work, pid):
    dataset = imported(admin, pid)
    note_missed_changes()
    assert registered(dataset)
    data(admin.delete(f"datasets/{dataset}/destroy"))
    work()
    assert datacite.calls == []


def test_a_doi_that_leads_to_another_site_changes_only_when_it_is_taken_over(datacite, admin, work, pages):
    pid, theirs = f"doi:{PREFIX}/old?a#b", {"state": "findable", "url": "https://old.example.org/1"}
    datacite.dois[pid[4:].upper()] = theirs
    dataset = imported(admin, pid)
    work()
    data(admin.delete(f"datasets/{dataset}/destroy"))
    work()
    imported(admin, pid)
    work()
    assert datacite.of(pid) == theirs
    assert "https://old.example.org/1" in pages.column("dois/registration/", "error")[0]

    pages.press(pages.find("dois/registration", "old"), "Take over")
    work()
    assert datacite.of(pid)["url"] == f"{admin.url}/citation?persistentId=doi:{PREFIX}/old%3Fa%23b"


def test_a_doi_that_has_moved_to_another_site_is_not_hidden_from_here(datacite, admin, work):
    dataset = admin.create_dataset()
    pid = admin.publish(dataset)["datasetPersistentId"]
    work()
    datacite.of(pid)["url"] = "https://successor.example.org/1"
    data(admin.delete(f"datasets/{dataset}/destroy"))
    work()
    assert datacite.of(pid)["state"] == "findable"


def test_it_is_sent_again_when_an_embargo_ends_or_the_publisher_or_address_changes(datacite, admin, work, settings):
    dataset = admin.create_dataset()
    embargo = {"dateAvailable": "2999-01-01", "fileIds": [admin.add_file(dataset)]}
    data(admin.post(f"datasets/{dataset}/files/actions/:set-embargo", json=embargo))
    pid = admin.publish(dataset)["datasetPersistentId"]
    work()
    data(admin.put("dataverses/root", json=dataverse_body("root", name="Coast Institute")))
    work()
    assert datacite.of(pid)["publisher"] == "Coast Institute"

    settings.SITE_URL = "https://new.example.org"
    call_command("send-dois")
    work()
    assert datacite.of(pid)["url"].startswith("https://new.example.org/citation")

    datacite.calls.clear()
    work(days=365)
    assert datacite.calls == []
    work(days=365_000)
    assert [method for method, _ in datacite.calls] == ["GET", "PUT"]


def test_what_happened_while_it_was_not_set_up_is_made_up_for(datacite, admin, work, settings):
    withdrawn, destroyed = admin.create_dataset(), admin.create_dataset()
    pids = [admin.publish(dataset)["datasetPersistentId"] for dataset in (withdrawn, destroyed)]
    work()
    settings.DATACITE_URL = ""
    deaccession(admin, withdrawn)
    data(admin.delete(f"datasets/{destroyed}/destroy"))
    pids.append(admin.publish(admin.create_dataset())["datasetPersistentId"])

    settings.DATACITE_URL = datacite.url
    note_missed_changes()
    work()
    assert [datacite.of(pid)["state"] for pid in pids] == ["registered", "registered", "findable"]
    datacite.calls.clear()
    note_missed_changes()
    work()
    assert datacite.calls == []


def test_by_default_nothing_is_registered(admin, dataset, work):
    admin.publish(dataset)
    note_missed_changes()
    work()
    assert (registered(dataset), Registration.objects.count(), DBTaskResult.objects.count()) == (False, 0, 0)
