"""Backlogs, reindexing, and changes that reach many documents."""

from contextlib import contextmanager
from io import StringIO

import pytest
from django.core.management import call_command
from django.db import transaction

from apps.core.events import Verb, record_event
from apps.core.exclusion import one_at_a_time
from apps.core.models import Event, SiteRevision
from apps.core.principal import OPERATOR
from apps.datasets.models import DatasetVersion
from apps.metadatablocks.models import MetadataBlock, MetadataField
from apps.search import finding, indexing
from apps.search.engines import current_engine
from tests.support.api import data, refusal
from tests.support.block_files import cruise_tsv, load
from tests.support.bodies import dataverse_body
from tests.support.search import deaccession, facets, ids, names, published, search

BATCH = 4


@pytest.fixture
def small_batches(monkeypatch):
    """The worker gets through one small batch before each search."""
    monkeypatch.setattr(finding, "catch_up", lambda drafts: indexing.index_next_batch())
    monkeypatch.setattr(indexing, "BACKGROUND_BATCH", BATCH)


def counts_until_complete(api):
    answers = [search(api)]
    while answers[-1].get("index_catching_up"):
        answers.append(search(api))
    return [answer["total_count"] for answer in answers]


def with_files(admin, count):
    dataset = admin.create_dataset()
    for number in range(count):
        admin.add_file(dataset, f"part{number}.txt", b"%d" % number)
    admin.publish(dataset)
    return dataset


def retitle_unnoticed(dataset, title):
    for version in DatasetVersion.objects.filter(dataset_id=dataset):
        version.title = version.metadata["title"] = title
        version.save()


def status(admin):
    return data(admin.get("admin/index/status"))


@pytest.mark.usefixtures("small_batches")
class TestABacklog:
    def test_is_announced_until_the_last_of_it_is_indexed(self, admin):
        counts_until_complete(admin)
        for _ in range(2 * BATCH + 1):
            admin.create_dataset()
        counts = counts_until_complete(admin)
        assert len(counts) > 2
        assert counts[-1] == 2 * BATCH + 1

    def test_does_not_delay_a_publication(self, admin, guest):
        with_files(admin, 3 * BATCH)
        search(guest)
        dataset = published(admin, title="Urgent")
        answer = search(guest, "urgent", show_entity_ids=True)
        assert ([hit["entity_id"] for hit in answer["items"]], answer["index_catching_up"]) == ([dataset], True)

    def test_does_not_delay_a_withdrawal(self, admin, guest):
        dataset = with_files(admin, 3 * BATCH)
        assert counts_until_complete(guest)[-1] == 3 * BATCH + 1
        deaccession(admin, dataset)
        assert search(guest)["total_count"] == 0

    def test_shows_no_hit_that_has_been_withdrawn_meanwhile(self, admin, guest):
        dataset = published(admin)
        counts_until_complete(guest)
        deaccession(admin, dataset)
        for _ in range(BATCH):
            admin.create_dataset()
        answer = search(guest)
        assert (answer["items"], answer["index_catching_up"]) == ([], True)

    def test_of_a_full_reindex_takes_no_result_away(self, admin, guest):
        with_files(admin, 3 * BATCH)
        counts_until_complete(guest)
        data(admin.post("admin/index"))
        assert counts_until_complete(guest) == [3 * BATCH + 1] * 4

    def test_is_worked_off_whole_by_the_command(self, admin):
        counts_until_complete(admin)
        for _ in range(3 * BATCH):
            admin.create_dataset()
        out = StringIO()
        call_command("reindex", stdout=out)
        assert out.getvalue() == f"The index holds {3 * BATCH} documents.\n"
        assert status(admin)["current"]


def test_the_status_tells_what_waits(admin):
    search(admin)
    published(admin)
    assert status(admin) | {"message": ""} == {
        "message": "",
        "current": False,
        "documents": 0,
        "staleObjects": 0,
        "pendingEvents": Event.objects.filter(pending=True).count(),
    }
    search(admin)
    assert [status(admin)[key] for key in ("current", "documents", "pendingEvents")] == [True, 1, 0]


@pytest.mark.parametrize("method", ["GET", "POST"])
@pytest.mark.parametrize(
    ("route", "reached"),
    [("index", 2), ("index/dataverses/{lab}", 1), ("index/datasets/{id}", 1), ("index/dataset?persistentId={pid}", 1)],
)
def test_a_reindex_reaches_what_it_names(admin, method, route, reached):
    lab = admin.create_dataverse()
    datasets = [published(admin, lab), published(admin)]
    search(admin)
    for dataset in datasets:
        retitle_unnoticed(dataset, "Mended")
    assert ids(admin, "mended") == []
    data(admin.request(method, "admin/" + route.format(lab=lab, id=datasets[0], pid=admin.pid(datasets[0]))))
    assert ids(admin, "mended") == datasets[:reached]


@pytest.mark.parametrize(
    ("route", "code", "cause"),
    [
        ("index/dataverses/nowhere", 404, "nowhere"),
        ("index/datasets/987654", 404, "987654"),
        ("index/dataset", 400, "persistentId"),
        ("index?previewOnly=true", 400, "previewOnly"),
    ],
)
def test_a_reindex_of_nothing_is_refused(admin, route, code, cause):
    assert cause in refusal(admin.get(f"admin/{route}"), code)


def test_a_full_reindex_removes_what_the_database_no_longer_has(admin):
    kept, lost = published(admin), published(admin)
    search(admin)
    data(admin.delete(f"datasets/{lost}/destroy"))
    Event.objects.update(pending=False)
    assert search(admin)["total_count"] == 2
    call_command("reindex", stdout=StringIO())
    assert ids(admin) == [kept]


def test_a_database_restored_from_just_before_the_last_batch_is_noticed(admin):
    dataset = published(admin)
    search(admin)
    with transaction.atomic():
        data(admin.delete(f"datasets/{dataset}/destroy"))
        assert ids(admin) == []
        transaction.set_rollback(True)
    assert ids(admin) == [dataset]


@pytest.mark.parametrize("written", [False, True], ids=["before the index is written", "after"])
def test_a_batch_that_is_cut_short_is_repeated_with_no_rebuild(admin, monkeypatch, written):
    untouched, engine = published(admin), type(current_engine())
    search(admin)
    retitle_unnoticed(untouched, "Rebuilt")
    dataset, write = published(admin, title="Fresh"), engine.write

    def cut_short(*arguments, **options):
        if written:
            write(*arguments, **options)
        raise SystemExit

    with monkeypatch.context() as patch:
        patch.setattr(engine, "write", cut_short)
        for _ in range(2):
            with pytest.raises(SystemExit):
                indexing.catch_up()
    assert ids(admin, "fresh rebuilt") == [dataset]


def test_a_renamed_dataverse_is_renamed_in_its_datasets(admin, guest):
    lab = admin.create_dataverse(name="Before")
    dataset = published(admin, lab)
    search(guest)
    data(admin.put(f"dataverses/{lab}", json=dataverse_body("renamed", name="After")))
    assert (ids(guest, "before"), ids(guest, "parentName:after AND identifierOfDataverse:renamed")) == ([], [dataset])


def install_cruise(admin):
    data(load(admin, cruise_tsv()))
    data(admin.post("dataverses/root/metadatablocks", json=["cruise"]))
    published(admin, title="Leg 1", vessel="Thalassa", gear=["Trawl"], station=[{"station.depth": "120"}])


def test_a_newly_loaded_blocks_fields_are_searchable_at_once(admin, guest):
    assert "undefined field" in refusal(guest.get("search?q=vessel:thalassa"), 400)
    search(guest)
    install_cruise(admin)
    assert names(guest, "vessel:thalassa AND gear_ss:Trawl AND station.depth:[100 TO 200]") == ["Leg 1"]


def test_a_field_that_a_reload_makes_facetable_counts_the_datasets_that_were_there(admin, guest):
    install_cruise(admin)
    search(guest)
    data(load(admin, cruise_tsv({"station.depth": {"facetable": True}})))
    data(admin.post("dataverses/root/facets", json=["station.depth", "vessel"]))
    assert [facets(guest)[name] for name in ("station.depth_ss", "vessel_s")] == [{"120": 1}, {"Thalassa": 1}]


def test_a_block_reloaded_while_a_search_waits_for_its_turn_is_indexed(admin, guest, monkeypatch):
    @contextmanager
    def after_a_wait(*arguments, **options):
        # As another process does it, which leaves this one's cached blocks as they are.
        MetadataField.objects.filter(name="station.depth").update(facetable=True)
        SiteRevision.objects.update(mark="another")
        record_event(OPERATOR, Verb.UPDATED, MetadataBlock.objects.get(name="cruise"))
        with one_at_a_time(*arguments, **options) as taken:
            yield taken

    install_cruise(admin)
    with monkeypatch.context() as patch:
        patch.setattr(indexing, "one_at_a_time", after_a_wait)
        search(guest, "anything")
    data(admin.post("dataverses/root/facets", json=["station.depth"]))
    assert facets(guest)["station.depth_ss"] == {"120": 1}
