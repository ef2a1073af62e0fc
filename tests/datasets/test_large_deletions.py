"""A large dataset or draft is gone from every door at once, and its rows and bytes follow in batches."""

from contextlib import suppress
from uuid import uuid4

import pytest
from django.conf import settings
from django.contrib import admin as django_admin
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core.models import Erasure
from apps.datasets.hiding import create_hidden_dataset, discard_dataset, discarded_datasets, erase_discarded
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.models import DataFile, FileEntry
from apps.links.models import Link
from apps.packages import organizing
from apps.tree.models import Node
from tests.django_admin.conftest import pages  # noqa: F401
from tests.django_admin.pages import errors
from tests.keeping.reads import _answer, require_same
from tests.keeping.test_verify import verify
from tests.support.api import data, refusal
from tests.support.batches import Killed, between_batches, killed_after, small_batches
from tests.support.bodies import dataset_body
from tests.support.ckan import Ckan
from tests.support.disk import files_on_disk
from tests.support.files import contents, describe, embargo, replace_file
from tests.support.rows import add_file_rows, grant
from tests.support.search import link
from tests.support.sword import Sword
from tests.support.udata import Udata
from tests.support.visitors import run_tasks, session_of


@pytest.fixture(autouse=True)
def everything_is_large(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    with small_batches(2):
        yield


class Deposit:
    """A released dataset with files, to which much else refers, and a draft that changes them."""

    def __init__(self, admin, stranger):
        self.admin, self.stranger, ckan = admin, stranger, Ckan(admin)
        self.alias, self.showcase = admin.create_dataverse(), admin.create_dataverse()
        self.id = admin.create_dataset(self.alias, title="Finches")
        self.pid, self.session = admin.pid(self.id), session_of(admin)
        self.files = [admin.add_file(self.id, f"{n}.txt", b"%d" % n, restrict=n == 0) for n in range(3)]
        admin.publish(self.id)
        package = ckan.package_show(id=Dataset.objects.get(pk=self.id).slug)
        self.name, self.uuid = package["name"], package["id"]
        data(stranger.put(f"access/datafile/{self.files[0]}/requestAccess"))
        stranger.get(f"access/datafile/{self.files[1]}").raise_for_status()
        data(admin.get(f"files/{self.files[1]}/downloadCount"))
        data(link(admin, self.id, self.showcase))
        Ckan(stranger).follow_dataset(id=self.name)
        Udata(stranger).new_discussion(package)
        grant(stranger, "member", self.id)
        self.release = contents(admin, self.id)

        describe(admin, self.files[0], label="renamed.txt")
        self.files += [replace_file(admin, self.files[1], "1.txt"), admin.add_file(self.id, "t.csv", b"a,b\n1,2\n")]
        data(admin.delete(f"files/{self.files[2]}"))
        data(embargo(admin, self.id, [self.files[3]]))
        data(admin.put(f"access/datafile/{self.files[4]}/grantAccess/{stranger.identifier}"))
        data(admin.post(f"datasets/{self.id}/privateUrl"))
        run_tasks()
        self.resources = sorted(set(FileEntry.objects.values_list("resource_id", flat=True)))

    def paths(self):
        of_dataset = ("", "/versions", "/versions/:latest/files", "/assignments", "/privateUrl", "/links")
        actions = [
            *(f"package_show?id={reference}" for reference in (self.name, self.uuid)),
            *(f"resource_show?id={resource}" for resource in self.resources),
            *("package_list", "package_search?include_private=true", "current_package_list_with_resources"),
            *("resource_search?query=name:txt", "recently_changed_packages_activity_list"),
            f"organization_show?id={self.alias}&include_datasets=true",
            f"dataset_followee_list?id={self.stranger.identifier[1:]}",
        ]
        return [
            *(f"/api/datasets/{self.id}{below}" for below in of_dataset),
            *(f"/api/{kind}/{file}" for file in self.files for kind in ("files", "access/datafile")),
            *(f"/file.xhtml?fileId={file}" for file in self.files),
            *(f"/api/info/metrics/{kind}" for kind in ("datasets", "files")),
            *(f"/api/3/action/{action}" for action in actions),
            *(f"/api/1/{path}/" for path in ("datasets", f"datasets/{self.uuid}", "discussions", "me/datasets")),
            *(f"/api/dataverses/{self.alias}/contents", f"/api/dataverses/{self.showcase}/links"),
            *("/api/search?q=*&show_facets=true", "/", "/mydata", "/sitemap.xml"),
            f"/api/datasets/:persistentId?persistentId={self.pid}",
            f"/dataset.xhtml?persistentId={self.pid}",
            "/oai?verb=ListRecords&metadataPrefix=oai_dc",
        ]

    def as_shown(self, django_pages):
        """What the doors show to a superuser, and how many rows Django admin lists."""
        cookie = f"{settings.SESSION_COOKIE_NAME}={self.session}"
        read = {"method": "GET", "content": "", "headers": {"X-API-KEY": self.admin.token, "Cookie": cookie}}
        shown = {path: _answer(self.admin, read | {"path": self.admin.url + path}) for path in self.paths()}
        request = django_pages.get("").wsgi_request
        shown["SWORD"] = Sword(self.admin).get(f"collection/dataverse/{self.alias}").text.count(self.pid)
        for model, model_admin in django_admin.site._registry.items():
            if model._meta.app_label in ("datasets", "files", "roles", "links", "community"):
                shown[model._meta.label] = model_admin.get_queryset(request).count()
        return shown


@pytest.fixture
def deposit(admin, stranger, committed):
    with committed():
        return Deposit(admin, stranger)


def one_batch_at_a_time(committed):
    """Kills the worker after each batch, and yields, until nothing is left."""
    while True:
        with committed(), killed_after(1), suppress(Killed):
            erase_discarded()
        if not discarded_datasets().exists():
            return
        yield


@pytest.mark.parametrize("path", ["destroy", "versions/:draft"])
def test_every_door_shows_the_end_from_the_first_commit_on(admin, deposit, pages, committed, path):  # noqa: F811
    before, stored = deposit.as_shown(pages), len(files_on_disk())
    data(admin.delete(f"datasets/{deposit.id}/{path}"))
    assert len(files_on_disk()) == stored

    midway = [deposit.as_shown(pages)]
    for _ in one_batch_at_a_time(committed):
        midway.append(deposit.as_shown(pages))
        assert verify()[0] == 0
    end = deposit.as_shown(pages)

    assert len(midway) >= 4
    for shown in midway:
        require_same(end, shown)
    last_file = f"/api/files/{deposit.files[-1]}"
    assert (before[last_file]["status"], end[last_file]["status"]) == (200, 404)
    kept = 0 if path == "destroy" else 3
    assert (DataFile.objects.count(), FileEntry.objects.count(), len(files_on_disk())) == (kept, kept, kept)
    assert (Dataset.including_hidden.count(), DatasetVersion.objects.count()) == (kept // 3, kept // 3)
    assert not Erasure.objects.exists()


def test_all_that_a_destroyed_dataset_held_is_free_at_once(admin, deposit, committed):
    ckan = Ckan(admin)
    ckan.dataset_purge(id=deposit.name)
    assert discarded_datasets().exists()
    assert "not found" in refusal(admin.delete(f"datasets/{deposit.id}/destroy"), 404)
    assert data(admin.get("info/metrics/downloads")) == {"count": 0}
    data(admin.delete(f"dataverses/{deposit.alias}"))
    again = data(admin.post("dataverses/root/datasets/:import", params={"pid": deposit.pid}, json=dataset_body()), 201)
    data(admin.delete(f"datasets/{again['id']}"))
    resources = [{"id": str(deposit.resources[0]), "url": "https://example.org/a"}]
    ckan.new_package(name=deposit.name, id=deposit.uuid, resources=resources)
    ckan.resource_create(package_id=deposit.name, id=str(deposit.resources[1]), url="https://example.org/b")

    shown = ckan.package_show(id=deposit.name)
    assert ckan.resource_show(id=str(deposit.resources[0]))["url"] == "https://example.org/a"
    list(one_batch_at_a_time(committed))
    assert ckan.package_show(id=deposit.name) == shown


@pytest.mark.parametrize("then", ["publish", "destroy"])
def test_a_dataset_goes_on_while_its_deleted_draft_is_erased(admin, deposit, committed, then):
    data(admin.delete(f"datasets/{deposit.id}/versions/:draft"))
    assert contents(admin, deposit.id) == deposit.release
    added = data(admin.upload(f"datasets/{deposit.id}/add", "t.csv", b"a,b\n1,2\n"))
    assert ([file["label"] for file in added["files"]], added.get("message")) == (["t.csv"], None)
    describe(admin, deposit.files[0], description="Anew")
    admin.publish(deposit.id)
    assert Dataset.objects.get().embargo_citation_date is None
    if then == "destroy":
        data(admin.delete(f"datasets/{deposit.id}/destroy"))

    list(one_batch_at_a_time(committed))

    if then == "destroy":
        assert (Dataset.including_hidden.count(), files_on_disk()) == (0, set())
    else:
        assert contents(admin, deposit.id) == deposit.release | {"t.csv": b"a,b\n1,2\n"}


def test_a_form_that_names_a_dataset_destroyed_meanwhile_attaches_nothing_to_it(admin, dataset, pages):  # noqa: F811
    add_file_rows(dataset, 3)
    (showcase,) = pages.suggestions("dataverse", admin.create_dataverse())
    data(admin.delete(f"datasets/{dataset}"))
    assert discarded_datasets().exists()

    page = pages.submit("links/link/add/", node=dataset, shown_in=showcase)

    assert not Link.including_pending.exists()
    assert errors(page) == [f"Dataset with ID {dataset} not found."]


def test_the_request_erases_what_it_can_in_a_moment(admin, dataset, committed):
    for number in range(3):
        admin.add_file(dataset, content=b"%d" % number)
    with committed():
        data(admin.delete(f"datasets/{dataset}"))
    assert (Node.objects.exclude(parent=None).count(), files_on_disk()) == (0, set())


@pytest.mark.parametrize("path", ["destroy", "versions/:draft", "move/elsewhere"])
def test_the_first_commit_takes_as_many_queries_for_any_number_of_files(admin, path):
    admin.create_dataverse(alias="elsewhere")

    def queries(files):
        dataset = admin.create_dataset()
        admin.publish(dataset)
        admin.edit(dataset)
        add_file_rows(dataset, files)
        with CaptureQueriesContext(connection) as made:
            data(admin.request("POST" if "move" in path else "DELETE", f"datasets/{dataset}/{path}"))
        return len(made)

    assert queries(3) == queries(600)


def test_a_hidden_dataset_is_erased_only_once_it_is_discarded(admin, committed):
    hidden = create_hidden_dataset()
    version = DatasetVersion.objects.create(dataset=hidden, metadata={})
    for _ in range(3):
        DataFile.objects.create(kind=3, parent=hidden, owner=hidden, first_version=version, size=0, md5=uuid4().hex)
    erase_discarded()
    assert DataFile.objects.count() == 3
    assert "not found" in refusal(admin.get(f"datasets/{hidden.pk}"), 404)
    with committed():
        discard_dataset(hidden)
    assert Node.objects.exclude(parent=None).count() == 0


def test_purging_an_organization_moves_its_datasets_in_batches_and_then_deletes_it(admin, monkeypatch):
    monkeypatch.setattr(organizing, "MOVES_AT_ONCE", 2)
    alias, left = admin.create_dataverse(), []
    datasets = [admin.create_dataset(alias) for _ in range(5)]
    with between_batches(lambda _: left.append(Dataset.objects.filter(parent__dataverse__alias=alias).count())):
        Ckan(admin).organization_purge(id=alias)
    assert left == [5, 3, 1]
    assert [one["id"] for one in data(admin.get("dataverses/root/contents"))] == datasets
