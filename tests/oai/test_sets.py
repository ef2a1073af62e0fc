from datetime import timedelta

import pytest
from django.utils import timezone

from apps.core import limits
from apps.core.errors import Unavailable
from apps.harvesting import stamping
from apps.harvesting.changes import note_unannounced_changes
from apps.harvesting.models import OaiSet
from tests.support.api import data, refusal
from tests.support.bodies import dataverse_body
from tests.support.oai import find, text

SETS = "harvest/server/oaisets"


def define(admin, name="ice", definition="title:glacier", **more):
    return data(admin.post(SETS, json={"name": name, "definition": definition, **more}), 201)


def test_the_sets_are_the_queries_and_the_published_dataverses(oai, admin, short_pages):
    admin.create_dataverse(alias="closed", published=False)
    admin.create_dataverse(alias="ice", name="Ice <b>&", description="<p>Cores &amp; cuts\x03</p>")
    admin.create_dataverse("ice", alias="north")
    for name in ("ice", "rock", "sand"):
        define(admin, name)
    pages = list(oai.pages("ListSets"))

    specs = [spec for page in pages for spec in find(page, "//o:setSpec/text()")]
    assert specs == ["sand", "rock", "ice", "dataverse.ice", "dataverse.north"]
    assert (text(pages[1], "//o:set[2]/o:setName"), text(pages[1], "//dc:description")) == ("Ice <b>&", "Cores & cuts")
    assert oai.error("ListRecords", metadataPrefix="oai_dc", set="dataverse.closed") == "noRecordsMatch"


def test_a_dataverses_set_holds_all_below_it(oai, admin, published):
    admin.create_dataverse(admin.create_dataverse(alias="ice"), alias="north")
    (_, outer), (_, inner), (_, outside) = published("ice"), published("north"), published()
    assert oai.live(set="dataverse.ice") == {outer, inner}
    assert {pid: header.specs for pid, header in oai.headers().items()} == {
        outer: ["dataverse.ice"],
        inner: ["dataverse.ice", "dataverse.north"],
        outside: [],
    }


def test_a_move_is_news_to_both_sets(oai, admin, published, news):
    for alias in ("one", "two"):
        admin.create_dataverse(alias=alias)
    dataset, pid = published(admin.create_dataverse("one", alias="inner"))

    assert news(lambda: data(admin.post("dataverses/inner/move/two")), set="dataverse.two") == {pid: "there"}
    assert oai.headers(set="dataverse.one")[pid].deleted
    assert news(lambda: data(admin.post(f"datasets/{dataset}/move/one")), set="dataverse.two") == {pid: "deleted"}
    assert oai.live(set="dataverse.one") == oai.live() == {pid}


def test_a_link_brings_a_dataset_or_a_whole_dataverse_into_a_set(admin, published, news):
    admin.create_dataverse(admin.create_dataverse(alias="library"), alias="shelf")
    dataset, pid = published(admin.create_dataverse(alias="lab"))
    shelved = {"set": "dataverse.library"}

    for node in (f"datasets/{dataset}", "dataverses/lab"):
        assert news(lambda: data(admin.put(f"{node}/link/shelf")), **shelved) == {pid: "there"}  # noqa: B023
        assert news(lambda: data(admin.delete(f"{node}/deleteLink/shelf")), **shelved) == {pid: "deleted"}  # noqa: B023


def test_a_link_counts_while_its_dataverse_is_published(oai, admin, published, news):
    admin.create_dataverse(admin.create_dataverse(alias="library"), alias="shelf", published=False)
    dataset, pid = published()
    assert news(lambda: data(admin.put(f"datasets/{dataset}/link/shelf"))) == {}
    assert news(lambda: data(admin.post("dataverses/shelf/actions/:publish"))) == {pid: "there"}
    assert news(lambda: data(admin.delete("dataverses/shelf")), set="dataverse.library") == {pid: "deleted"}


def test_a_saved_searchs_links_come_and_go(admin, published, news):
    _, pid = published(title="Glacier cores")
    saving = {"query": "title:glacier", "definitionPointId": admin.create_dataverse(alias="shelf")}
    saved, shelved = data(admin.post("admin/savedsearches", json=saving))["id"], {"set": "dataverse.shelf"}
    assert news(lambda: data(admin.put(f"admin/savedsearches/makelinks/{saved}")), **shelved) == {pid: "there"}
    assert news(lambda: data(admin.delete(f"admin/savedsearches/{saved}?unlink=true")), **shelved) == {pid: "deleted"}


def test_a_new_alias_is_a_new_set(oai, admin, published, news):
    _, pid = published(admin.create_dataverse(alias="old"))
    rename = {"json": dataverse_body("new")}
    assert news(lambda: data(admin.put("dataverses/old", **rename)), set="dataverse.new") == {pid: "there"}
    assert oai.live(set="dataverse.old") == set()


def test_a_querys_set_follows_the_releases_and_its_definition(oai, admin, published, news):
    (dataset, glacier), (_, tide) = published(title="Glacier cores"), published(title="Tides")
    admin.create_dataset(title="Glacier draft")
    assert news(lambda: define(admin), set="ice") == {glacier: "there"}
    assert news(lambda: admin.edit(dataset, title="Moraines"), set="ice") == {}
    assert news(lambda: admin.publish(dataset), set="ice") == {glacier: "deleted"}
    assert news(lambda: data(admin.put(f"{SETS}/ice", json={"definition": "tides"})), set="ice") == {tide: "there"}
    assert oai.headers()[tide].specs == ["ice"]
    assert news(lambda: data(admin.delete(f"{SETS}/ice")), set="ice") == {tide: "deleted"}


def test_a_query_that_names_the_present_is_matched_again(admin, published, news, set_clock):
    _, pid = published()
    define(admin, definition="dateSort:[NOW-7DAYS TO *]")
    next_month = f"{timezone.now() + timedelta(days=30):%Y-%m-%dT%H:%M:%S}"
    assert news(lambda: (set_clock(next_month), note_unannounced_changes()), set="ice") == {pid: "deleted"}


def test_a_query_that_can_no_longer_be_read_deletes_nothing(oai, admin, published, caplog):
    dataset, pid = published(title="Glacier cores")
    define(admin)
    oai.headers()
    OaiSet.objects.update(definition="removedField:x")
    admin.edit(dataset, title="Revised")
    admin.publish(dataset)
    assert oai.live(set="ice") == {pid}
    assert "The harvesting set ice stays as it was" in caplog.text


def test_only_a_querys_set_waits_for_the_search_engine(oai, admin, published, monkeypatch):
    def out_of_reach():
        raise Unavailable("The search engine does not answer.")

    define(admin)
    _, pid = published(title="Glacier cores")
    with monkeypatch.context() as outage:
        outage.setattr(stamping, "catch_up_index", out_of_reach)
        assert oai.live() == {pid}
        assert oai.send("ListRecords", metadataPrefix="oai_dc", set="ice").status_code == 503
    assert oai.live(set="ice") == {pid}


def test_a_set_is_defined_read_changed_and_deleted(admin, guest):
    given = {"name": "ice", "definition": "title:glacier", "description": "Cold things."}
    made = data(admin.post(f"{SETS}/add", json=given), 201)
    assert made == given | {"spec": "ice", "version": 1}
    assert data(guest.get(SETS)) == {"oaisets": [made]}

    data(admin.put(f"{SETS}/ice", json={"description": ""}))
    assert data(guest.get(f"{SETS}/ice")) == made | {"description": "", "version": 2}
    assert "Give a definition" in refusal(admin.put(f"{SETS}/ice", json={}), 400)
    assert "exists already" in refusal(admin.post(SETS, json=given), 400)

    assert data(admin.delete(f"{SETS}/ice")) == {"message": "OAI Set ice deleted"}
    assert "not found" in refusal(guest.get(f"{SETS}/ice"), 404)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"name": None}, "name"),
        ({"name": "dataverse.lab"}, "Name"),
        ({"name": "x" * 101}, "Name"),
        ({"name": "add"}, "route"),
        ({"definition": " "}, "definition"),
        ({"definition": ["x"]}, "definition"),
        ({"definition": "title:(a"}, "Syntax"),
        ({"definition": "nosuchfield:a"}, "nosuchfield"),
        ({"description": "x" * 10_001}, "Description"),
    ],
)
def test_a_bad_set_is_refused(admin, change, cause):
    assert cause in refusal(admin.post(SETS, json={"name": "ice", "definition": "*"} | change), 400)
    assert data(admin.get(SETS)) == {"oaisets": []}


def test_the_sets_by_query_are_limited(admin, monkeypatch):
    monkeypatch.setattr(limits, "OAI_SETS", 1)
    define(admin)
    assert "at most 1 sets" in refusal(admin.post(SETS, json={"name": "more", "definition": "*"}), 403)
