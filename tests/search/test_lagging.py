"""A search that cannot catch up at once answers from the index as it is, says so, and shows nothing that is closed."""

import threading
import time
from contextlib import contextmanager
from functools import partial

import pytest
from django.db import connection

from apps.core import disk, running_jobs
from apps.core.batches import long_job
from apps.core.errors import Unavailable
from apps.core.exclusion import one_at_a_time
from apps.core.models import Event
from apps.core.site_settings import HOMEPAGE_LAYOUT
from apps.search import backlog, finding, health, indexing
from apps.search.engines import current_engine
from apps.search.health import check_index
from apps.search.models import IndexState, StaleNode
from tests.support.access import user_with
from tests.support.api import data
from tests.support.batches import Killed, killed_after
from tests.support.bodies import dataverse_body
from tests.support.rows import add_file_rows
from tests.support.search import deaccession, facets, ids, keywords, published, search
from tests.support.servers import wait_until

BATCH, FILES = 5, 12
NOTICE = "The index is catching up"


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    for module in (finding, health):
        monkeypatch.setattr(module, "catch_up", partial(indexing.catch_up, BATCH))
    monkeypatch.setattr(indexing, "BACKGROUND_BATCH", BATCH)
    monkeypatch.setattr(backlog, "MARKS_PER_BATCH", BATCH)
    monkeypatch.setattr(indexing, "_given_up_on", None)


def index_all():
    for _ in indexing.catch_up_fully():
        pass


def counted(api, q="*", **params):
    answer = search(api, q, **params)
    return answer["total_count"], answer.get("index_catching_up", False)


def large_draft(admin, parent="root"):
    dataset = admin.create_dataset(parent)
    add_file_rows(dataset, FILES)
    data(admin.post(f"admin/index/datasets/{dataset}"))
    return dataset


@contextmanager
def full_disk(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(disk, "free_bytes", lambda folder: 0)
        yield


@contextmanager
def a_long_job(monkeypatch):
    monkeypatch.setattr(running_jobs, "LONG_AFTER_SECONDS", 0)
    with long_job():
        wait_until(running_jobs.is_long_job_running, "the job to count as long", seconds=10)
        yield


@contextmanager
def a_stuck_indexer(monkeypatch):
    monkeypatch.setattr(indexing, "BATCH_PATIENCE_SECONDS", 0.05)
    taken, done = threading.Event(), threading.Event()

    def hold():
        with one_at_a_time("index"):
            taken.set()
            done.wait()
        connection.close()

    (thread := threading.Thread(target=hold)).start()
    try:
        assert taken.wait(30)
        yield
    finally:
        done.set()
        thread.join()


@contextmanager
def failing_writes(monkeypatch):
    def write(*arguments, **options):
        raise Unavailable("It cannot be written.")

    with monkeypatch.context() as patch:
        patch.setattr(type(current_engine()), "write", write)
        yield


@pytest.mark.parametrize("obstacle", [full_disk, a_stuck_indexer, failing_writes])
def test_a_search_that_cannot_index_answers_as_the_index_is(admin, guest, monkeypatch, obstacle):
    old = published(admin, title="Old")
    index_all()
    new = published(admin, title="New")
    with obstacle(monkeypatch):
        assert (ids(guest), counted(guest)) == ([old], (1, True))
        page = guest.get(str(guest.base_url.join("/")))
        assert (page.status_code, NOTICE in page.text, "Old" in page.text) == (200, True, True)
    assert (ids(guest), counted(guest)) == ([old, new], (2, False))


def test_during_a_long_job_a_search_indexes_only_publications(admin, monkeypatch):
    index_all()
    admin.create_dataset()
    with a_long_job(monkeypatch):
        assert counted(admin) == (0, True)
        dataset = published(admin)
        assert (ids(admin), counted(admin)) == ([dataset], (1, True))
    assert counted(admin) == (2, False)


def test_a_guests_search_leaves_drafts_to_others_but_follows_a_withdrawal(admin, guest):
    dataset = published(admin)
    index_all()
    before = IndexState.objects.get().checkpoint
    admin.create_dataset()
    assert (counted(guest), IndexState.objects.get().checkpoint) == ((1, False), before)
    deaccession(admin, dataset)
    assert counted(guest) == (0, False)


@pytest.mark.parametrize("layout", ["2", "3"])
def test_every_layout_of_the_home_page_says_so(admin, guest, monkeypatch, layout):
    data(admin.put(f"admin/settings/{HOMEPAGE_LAYOUT.name}", content=layout))
    index_all()
    published(admin)
    with full_disk(monkeypatch):
        assert NOTICE in guest.get(str(guest.base_url.join("/"))).text
    assert NOTICE not in guest.get(str(guest.base_url.join("/"))).text


def test_the_worker_leaves_the_last_of_the_disk_alone(admin, monkeypatch):
    published(admin)
    with full_disk(monkeypatch), pytest.raises(Unavailable, match="disk is full"):
        indexing.index_next_batch()


def test_searches_wait_in_vain_only_once_for_one_change(admin, guest, monkeypatch):
    index_all()
    published(admin)
    with a_stuck_indexer(monkeypatch):
        search(guest)
        monkeypatch.setattr(time, "sleep", lambda seconds: pytest.fail("It waited again."))
        assert counted(guest) == (0, True)


def test_a_search_waits_for_the_batch_that_indexes_its_change(admin, guest, monkeypatch):
    index_all()
    dataset = published(admin)
    with a_stuck_indexer(monkeypatch):
        monkeypatch.setattr(indexing, "BATCH_PATIENCE_SECONDS", 60)
        monkeypatch.setattr(time, "sleep", lambda seconds: indexing._run_batch(current_engine(), BATCH))
        answer = search(guest, show_entity_ids=True)
    assert ([hit["entity_id"] for hit in answer["items"]], "index_catching_up" in answer) == ([dataset], False)


def test_a_search_leaves_a_large_change_to_the_worker(admin):
    index_all()
    large_draft(admin)
    before = IndexState.objects.get().checkpoint
    assert counted(admin) == (0, True)
    assert (IndexState.objects.get().checkpoint, StaleNode.objects.count()) == (before, 0)


def test_a_search_finds_a_large_publication_at_once(admin, guest):
    index_all()
    dataset = large_draft(admin)
    admin.publish(dataset)
    assert (ids(guest, type="dataset"), counted(guest, type="dataset")) == ([dataset], (1, True))
    index_all()
    assert counted(guest) == (FILES + 1, False)


def test_changes_that_no_document_shows_cost_a_search_no_write(admin, guest):
    index_all()
    admin.create_user()
    assert counted(guest) == (0, False)
    assert Event.objects.filter(pending=True).exists()


@pytest.mark.parametrize(
    "close",
    [deaccession, lambda admin, dataset: data(admin.delete(f"datasets/{dataset}/destroy"))],
    ids=["withdrawn", "destroyed"],
)
def test_what_is_closed_leaves_counts_and_facets_before_it_leaves_the_index(admin, guest, monkeypatch, close):
    lab = admin.create_dataverse()
    kept, closed = published(admin, lab), admin.create_dataset(lab, keyword=keywords("secret"))
    admin.add_file(closed, "secret.txt")
    admin.publish(closed)
    index_all()
    assert "secret" in str(facets(guest))
    close(admin, closed)
    with full_disk(monkeypatch):
        assert (ids(guest, subtree=lab), counted(guest, "secret")) == ([kept], (0, True))
        assert "secret" not in str(facets(guest))
        assert search(guest, type="dataverse")["items"][0]["datasetCount"] == 1


def test_a_discarded_draft_leaves_counts_at_once_and_its_release_stays(admin, monkeypatch):
    dataset = published(admin)
    admin.add_file(dataset)
    index_all()
    data(admin.delete(f"datasets/{dataset}/versions/:draft"))
    with full_disk(monkeypatch):
        assert ids(admin) == [dataset]


@pytest.mark.parametrize("moved", ["dataset", "dataverse"])
def test_a_move_shows_whole_at_every_step_of_its_indexing(admin, monkeypatch, moved):
    source, target = admin.create_dataverse(), admin.create_dataverse()
    annex = admin.create_dataverse(source, permissionRoot=False)
    dataset = large_draft(admin, annex)
    former, later = user_with(admin, "member", source), user_with(admin, "member", target)
    own = user_with(admin, "member", dataset)
    index_all()
    data(admin.post(f"datasets/{dataset}/move/{target}" if moved == "dataset" else f"dataverses/{annex}/move/{target}"))
    kinds, steps = {"type": ["dataset", "file"]}, 0
    while True:
        with full_disk(monkeypatch):
            assert [counted(api, **kinds)[0] for api in (former, later, own)] == [0, FILES + 1, FILES + 1]
            assert [counted(admin, subtree=one, **kinds)[0] for one in (source, target)] == [0, FILES + 1]
        if indexing.index_status().is_current:
            break
        indexing.index_next_batch()
        steps += 1
    assert steps > 2


def test_a_new_permission_root_closes_counts_before_the_index_has_followed(admin):
    lab = admin.create_dataverse()
    annex, member = admin.create_dataverse(lab, permissionRoot=False), user_with(admin, "member", lab)
    large_draft(admin, annex)
    index_all()
    assert counted(member, type="file") == (FILES, False)
    data(admin.put(f"dataverses/{annex}", json=dataverse_body(annex, permissionRoot=True)))
    assert counted(member, type="file") == (0, True)


@pytest.mark.parametrize("batches", [0, 1])
def test_a_reindex_that_is_killed_while_marking_takes_nothing_away_and_resumes(admin, batches):
    large_draft(admin)
    index_all()
    data(admin.post("admin/index"))
    with killed_after(batches), pytest.raises(Killed):
        indexing.index_next_batch()
    assert counted(admin) == (FILES + 1, True)
    index_all()
    assert counted(admin) == (FILES + 1, False)


def test_a_large_rebuild_is_the_workers_and_the_site_is_not_ready_meanwhile(admin):
    large_draft(admin)
    index_all()
    IndexState.objects.update(checkpoint="another")
    assert counted(admin) == (0, True)
    with pytest.raises(Unavailable, match="will rebuild"):
        check_index()
    indexing.index_next_batch()
    with pytest.raises(Unavailable, match="being rebuilt"):
        check_index()
    index_all()
    data(admin.post("admin/index"))
    indexing.index_next_batch()
    check_index()  # a reindex takes no result away
    assert counted(admin) == (FILES + 1, True)


def test_a_batch_between_the_two_reads_of_the_status_is_not_taken_for_damage(admin, monkeypatch):
    index_all()
    published(admin)
    holds = indexing._holds

    def after_a_batch(*arguments):
        monkeypatch.setattr(indexing, "_holds", holds)
        indexing.index_next_batch()
        return holds(*arguments)

    monkeypatch.setattr(indexing, "_holds", after_a_batch)
    assert indexing.index_status().is_current
