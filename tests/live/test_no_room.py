"""A server whose home folder, temporary files and log are on a small disk, which another program fills."""

import re

import httpx
import psutil
import pytest

from apps.core.disk import MARGIN_BYTES, RESERVE_PIECES
from tests.live import wire
from tests.support.api import PASSWORD, data, refusal
from tests.support.ckan import Ckan
from tests.support.disk import small_disk
from tests.support.servers import installation, wait_until
from tests.support.sword import ZIP, Sword, summary
from tests.support.udata import Udata

MIB = 2**20
NO_ROOM = "The server has no room for this file. Nothing was added."
METRICS_TOKEN = "a-token-for-the-metrics"


@pytest.fixture(scope="module")
def small_site(tmp_path_factory):
    with small_disk(tmp_path_factory.mktemp("small"), 128 * MIB) as disk:
        environment = {"DATAVERSE_METRICS_TOKEN": METRICS_TOKEN, "DATAVERSE_ACCESS_LOG": "on", **disk.environment}
        with installation(disk.folder, **environment) as site:
            admin, site.disk = site.start().admin, disk
            site.dataset = admin.create_dataset(title="Estuary tides")
            site.file = admin.add_file(site.dataset)
            admin.publish(site.dataset)
            wait_until(lambda: hits(site), "the dataset to be indexed")
            yield site


@pytest.fixture
def site(small_site):
    """With room, and its whole reserve."""
    small_site.disk.clear()
    wait_until(lambda: len(reserve(small_site)) == RESERVE_PIECES, "the reserve")
    return small_site


def reserve(site):
    return list((site.home / "disk-reserve").glob("*"))


def hits(site):
    return data(site.guest.get("search", params={"q": "estuary", "type": "dataset"}))["total_count"]


def fill_for_good(site):
    """SQLite's journal keeps its size and is written over, so that room is used up too."""
    for number in range(5000):
        site.disk.fill()
        answer = site.admin.put("admin/settings/:FooterCopyright", content=f"{number} " + "x" * 90_000)
        if answer.is_error or not site.disk.is_real or site.environment["DATABASE_URL"]:
            return
    raise AssertionError("The database can still be written to.")


def assert_guests_are_served(site):
    pid = site.guest.pid(site.dataset)
    pages = ["", "dataverse/root", f"dataset.xhtml?persistentId={pid}", f"file.xhtml?fileId={site.file}"]
    pages += ["oai?verb=ListRecords&metadataPrefix=oai_dc", "sitemap.xml", "healthz", "readyz?exclude=room"]
    calls = [f"datasets/export?exporter=ddi&persistentId={pid}", f"access/dataset/{site.dataset}"]
    calls += ["3/action/package_search?q=estuary", "3/action/package_list", "1/datasets/?q=estuary"]
    for path in [*pages, *(f"api/{call}" for call in calls)] * 2:
        answer = site.guest.get(f"{site.url}/{path}", follow_redirects=True)
        assert answer.status_code == 200, (path, answer.text)
    assert hits(site) == 1
    assert site.guest.get(f"access/datafile/{site.file}").content == b"some notes\n"


def test_guests_and_token_holders_read_a_full_disk(site):
    user = site.admin.create_user()  # whose first call would note its time
    site.admin.create_dataset()  # news for the index
    fill_for_good(site)
    processes = process_ids(site)

    assert_guests_are_served(site)
    assert data(user.get("users/:me"))["identifier"] == user.identifier
    metrics = site.guest.get(f"{site.url}/metrics", headers={"Authorization": f"Bearer {METRICS_TOKEN}"})
    assert float(re.search(r"^dataverse_disk_free_bytes (\S+)", metrics.text, re.MULTILINE)[1]) < MIB
    assert (process_ids(site), len(reserve(site))) == (processes, RESERVE_PIECES)


def process_ids(site):
    return {child.pid for child in psutil.Process(site.process.pid).children()}


@pytest.mark.parametrize("has_journal", [True, False])
def test_a_server_starts_again_on_a_full_disk(site, has_journal):
    site.stop()
    if not has_journal:  # the last connection to close removes SQLite's -wal and -shm files
        site.run("shell", "-c", "from django.db import connection as c; c.ensure_connection(); c.close()")
        assert list(site.home.glob("db.sqlite3-*")) == []
    site.log_path.write_text("Room for one page of the next log.")
    site.disk.fill()
    site.start()
    site.disk.fill()
    assert_guests_are_served(site)


def test_readiness_tells_of_a_full_disk_unless_room_is_excluded(site):
    assert "warnings" not in site.guest.get(f"{site.url}/readyz").json()
    site.disk.fill()
    strict, lenient = (site.guest.get(f"{site.url}/readyz{query}") for query in ("", "?exclude=room"))

    assert (lenient.status_code, "uploads are refused" in lenient.json()["warnings"][0]) == (200, True)
    if site.disk.is_real:
        assert (strict.status_code, "No space left" in strict.json()["checks"]["storage"]) == (503, True)


def delete_in_browser(site, dataset, file):
    with httpx.Client(base_url=site.url, trust_env=False, timeout=90) as browser:
        for path, fields in (
            ("/login", {"username": site.owner, "password": PASSWORD}),
            (f"/edit/{dataset}/delete", {}),
        ):
            browser.get(path, follow_redirects=True)
            answer = browser.post(path, data={"csrfmiddlewaretoken": browser.cookies["csrftoken"], **fields})
            assert answer.status_code in (302, 303), answer.text
    return answer


DELETIONS = {
    "a file": lambda site, dataset, file: site.admin.delete(f"files/{file}"),
    "a draft": lambda site, dataset, file: site.admin.delete(f"datasets/{dataset}/versions/:draft"),
    "a dataset": lambda site, dataset, file: site.admin.delete(f"datasets/{dataset}/destroy"),
    "by SWORD": lambda site, dataset, file: Sword(site.admin).delete(f"edit-media/file/{file}"),
    "by CKAN": lambda site, dataset, file: Ckan(site.admin).send("dataset_purge", id=site.package),
    "in a browser": delete_in_browser,
}


@pytest.mark.parametrize("deletion", DELETIONS)
def test_deleting_makes_room(site, deletion):
    lab, stored = site.admin.create_dataverse(), site.stored_files()
    site.package = Ckan(site.admin).new_package(lab, private=True)["id"]
    dataset = data(site.admin.get(f"dataverses/{lab}/contents"))[0]["id"]
    file = site.admin.add_file(dataset, "large.bin", bytes(MIB))
    owner = site.admin.create_user(password=PASSWORD).identifier
    data(site.admin.post(f"datasets/{dataset}/assignments", json={"assignee": owner, "role": "admin"}))
    site.owner = owner[1:]
    fill_for_good(site)

    answer = DELETIONS[deletion](site, dataset, file)

    assert not answer.is_error, answer.text
    wait_until(lambda: site.stored_files() == stored, "the bytes to be erased")


def test_only_those_who_may_delete_draw_on_the_reserve(site):
    dataset, stranger = site.admin.create_dataset(), site.admin.create_user()
    site.disk.fill()
    refusal(stranger.delete(f"datasets/{dataset}"), 401)
    assert len(reserve(site)) == RESERVE_PIECES


def test_each_door_refuses_an_upload_in_its_own_envelope(site):
    ckan, udata, sword = Ckan(site.admin), Udata(site.admin), Sword(site.admin)
    dataset, package, portal_dataset = site.admin.create_dataset(), ckan.new_package(), udata.new_dataset()
    pid, stored = sword.create(), site.stored_files()
    site.disk.fill()

    for content in (b"small", bytes(4 * MIB)):
        assert refusal(site.admin.upload(f"datasets/{dataset}/add", "a.bin", content), 507) == NO_ROOM
        files = {"upload": ("a.bin", content)}
        assert NO_ROOM in str(ckan.refused("resource_create", 507, package_id=package["id"], files=files))
        assert udata.upload(f"datasets/{portal_dataset['id']}/upload", "a.bin", content, 507)["message"] == NO_ROOM
        assert summary(sword.post(f"edit-media/study/{pid}", content=content, headers=ZIP), 507) == NO_ROOM
    assert (site.staged_files(), site.stored_files()) == ([], stored)


def test_an_upload_that_cannot_fit_is_refused_by_its_length(site):
    whole = wire.request(site, "POST", f"datasets/{site.admin.create_dataset()}/add", wire.multipart(b""))
    head = re.sub(rb"Content-Length: \d+", b"Content-Length: %d" % site.disk.size, whole.partition(b"--edge\r\n")[0])
    with wire.connect(site) as connection:
        connection.sendall(head)
        assert refusal(wire.answer(connection), 507) == NO_ROOM


def test_an_upload_of_no_stated_length_stops_short_of_the_last_megabytes(site):
    dataset = site.admin.create_dataset()
    would_fit = site.disk.size - sum(path.stat().st_size for path in site.disk.folder.rglob("*")) - MARGIN_BYTES // 2
    body = wire.multipart(bytes(would_fit))

    answer = site.admin.post(f"datasets/{dataset}/add", content=iter([body]), headers={"Content-Type": wire.MULTIPART})

    assert (refusal(answer, 507), site.staged_files()) == (NO_ROOM, [])
    assert site.admin.add_file(dataset)


def test_sqlite_sorts_in_memory_when_it_cannot_on_disk(site):
    sorting = (
        "from django.db import connection; cursor = connection.cursor(); cursor.execute('''"
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300000) "
        "SELECT i, 'a text that takes some room' FROM n ORDER BY -i'''); print(cursor.fetchone()[0])"
    )
    site.disk.fill()
    assert site.run("shell", "--no-imports", "-c", sorting).stdout == "300000\n"
