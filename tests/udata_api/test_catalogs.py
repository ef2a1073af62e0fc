import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rdflib import Graph, Literal, Namespace
from rdflib.namespace import DCAT, DCTERMS, FOAF, RDF

from apps.core import limits
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.dcat import check_profile
from tests.support.files import deaccession
from tests.support.rows import add_file_rows
from tests.support.udata import Udata

HYDRA = Namespace("http://www.w3.org/ns/hydra/core#")
SITE = "1/site/catalog"


def read(response):
    """By the media type that it came with."""
    assert response.status_code == 200, response.text
    graph = Graph().parse(data=response.content, format=response.headers["Content-Type"].split(";")[0])
    check_profile(graph)
    return graph


def said(graph, path):
    return sorted(map(str, graph.objects(graph.value(None, RDF.type, DCAT.Catalog), path)))


def titles(graph):
    return said(graph, DCAT.dataset / DCTERMS.title)


@pytest.fixture
def lab(admin):
    return admin.create_dataverse(description="<p>By the sea</p>")


@pytest.fixture
def release(admin, lab):
    def make(title, parent=lab, **values):
        admin.add_file(dataset := admin.create_dataset(parent, title=title, **values))
        admin.publish(dataset)
        return dataset

    return make


@pytest.mark.parametrize("extension", ["json", "jsonld", "ttl", "xml", "rdf", "nt", "n3", "trig"])
def test_an_organizations_catalog_has_its_datasets_in_every_format(guest, lab, release, extension):
    release('Tides\x03 <&> """\\', alternativeURL="https://example.org/<a>{b}", relatedDatasets=["http://[ x"])
    release("Elsewhere", "root")
    graph = read(guest.get(f"1/organizations/{lab}/catalog.{extension}"))
    assert titles(graph) == ['Tides <&> """\\']
    assert said(graph, DCTERMS.description) == ["By the sea"]
    assert said(graph, DCAT.dataset / DCTERMS.publisher / FOAF.name) == [f"The {lab}"]
    assert said(graph, DCAT.dataset / DCTERMS.creator / FOAF.name) == ["Harbour Survey Group"]
    [download] = said(graph, DCAT.dataset / DCAT.distribution / DCAT.downloadURL)
    assert guest.get(download).text == "some notes\n"


@pytest.mark.parametrize(
    ("accept", "extension"),
    [
        ("*/*", "json"),
        ("text/html", "json"),
        ("text/turtle; charset=utf-8", "ttl"),
        ("*/*, application/n-triples", "nt"),
        ("application/ld+json;q=0.5, application/rdf+xml;q=0.9", "xml"),
        ("text/turtle;q=0, ;;q=x,", "json"),
    ],
)
def test_the_format_is_negotiated(admin, lab, accept, extension):
    for path in (SITE, f"1/organizations/{lab}/catalog"):
        response = admin.get(path, params={"page_size": 5, "key": admin.token}, headers={"Accept": accept})
        assert (response.status_code, "Accept" in response.headers["Vary"]) == (302, True)
        assert response.headers["Location"].endswith(f"/catalog.{extension}?page_size=5")
        assert titles(read(admin.get(response.headers["Location"]))) == []


def test_following_next_gives_each_match_once(guest, release):
    for title in "ABC":
        release(title, keyword=[{"keywordValue": "tides"}])
    release("Untagged", "root")
    seen, following = [], [f"{SITE}.ttl?page_size=2&tag=tides&sort=title"]
    while following:
        graph = read(guest.get(following[0]))
        seen.append((titles(graph), said(graph, HYDRA.totalItems), len(said(graph, HYDRA.view / HYDRA.previous))))
        following = said(graph, HYDRA.view / HYDRA.next)
    assert seen == [(["A", "B"], ["3"], 0), (["C"], ["3"], 1)]
    assert said(graph, HYDRA.view / HYDRA.last) == said(graph, HYDRA.view)
    assert titles(read(guest.get(f"{SITE}.nt?page=2000000000&page_size=1000"))) == []


def test_even_a_superusers_catalog_holds_only_releases(admin, lab, release):
    admin.create_dataset(lab, title="Secret")
    data(deaccession(admin, release("Secret"), "1.0"))
    admin.edit(revised := release("Public"), title="Secret")
    admin.add_file(revised, "Secret.txt", b"Secret")
    response = admin.get(f"{SITE}.nt")
    graph = read(response)
    assert (titles(graph), said(graph, HYDRA.totalItems), "Secret" in response.text) == (["Public"], ["1"], False)


def test_addresses_follow_the_setting(admin, guest, release):
    release("Tides")
    assert "mailto:desk@example.org" in guest.get(f"{SITE}.nt").text
    admin.set_setting(":ExcludeEmailFromExport", "true")
    assert "@example.org" not in admin.get(f"{SITE}.nt").text


def test_one_distribution_stands_for_the_files_past_the_limit(admin, guest, dataset, monkeypatch):
    monkeypatch.setattr(limits, "CATALOG_FILES", 2)
    labels = add_file_rows(dataset, 4)
    admin.add_file(dataset, "z.txt", restrict=True)
    admin.publish(dataset)
    graph = read(guest.get(f"{SITE}.json"))
    assert said(graph, DCAT.dataset / DCAT.distribution / DCTERMS.title) == ["3 more files", *labels[:2]]
    assert said(graph, DCAT.dataset / DCTERMS.accessRights)[0].endswith("/RESTRICTED")


def test_a_portals_package_with_a_link_is_described(admin, guest, lab):
    Ckan(admin).new_package(lab, title="Linked", resources=[{"url": "https://example.org/a b.csv"}])
    graph = read(guest.get(f"{SITE}.xml"))
    assert said(graph, DCAT.dataset / DCTERMS.description) == ["Linked"]
    assert len(said(graph, DCAT.dataset / DCAT.distribution)) == 1
    assert (None, DCAT.byteSize, None) not in graph
    assert (None, None, Literal("N/A")) not in graph


def test_a_frequency_of_updates_is_the_eus_term(admin, guest):
    Udata(admin).new_dataset(frequency="semiannual")
    [term] = said(read(guest.get(f"{SITE}.json")), DCAT.dataset / DCTERMS.accrualPeriodicity)
    assert term.endswith("/frequency/ANNUAL_2")


def test_queries_do_not_grow_with_the_page(admin, guest, release):
    def queries():
        guest.get(f"{SITE}.nt")
        with CaptureQueriesContext(connection) as captured:
            read(guest.get(f"{SITE}.nt"))
        return len(captured)

    release("First")
    few = queries()
    for number in range(3):
        release(f"More {number}", admin.create_dataverse())
    assert queries() == few


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("1/organizations/nowhere/catalog", 404, "not found"),
        ("1/organizations/nowhere/catalog.ttl", 404, "not found"),
        (f"{SITE}.pdf", 404, "ttl"),
        (f"{SITE}.ttl?page=0", 400, "page"),
        (f"{SITE}.ttl?page_size=1001", 400, "page_size"),
        (f"{SITE}.ttl?sort=colour", 400, "sort"),
    ],
)
def test_a_bad_request_is_named(guest, path, status, cause):
    response = guest.get(path)
    assert (response.status_code, cause in response.json()["message"]) == (status, True)


def test_an_unpublished_or_deleted_organization_has_no_catalog(admin, lab):
    Ckan(admin).organization_delete(id=lab)
    aliases = admin.create_dataverse(published=False), lab
    assert [admin.get(f"1/organizations/{alias}/catalog.ttl").status_code for alias in aliases] == [404, 410]
