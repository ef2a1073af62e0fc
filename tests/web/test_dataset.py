import json
import uuid

import pytest

from apps.core import limits
from apps.dois.models import DoiState, Registration
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.files import deaccession, describe, replace_file, unzipped
from tests.support.search import keywords, published
from tests.support.visitors import Visitor, href, landing, texts, words


def test_the_page_has_the_citation_description_and_licence_and_says_that_the_doi_is_a_test(admin, visitor):
    dataset = published(admin, dsDescription=[{"dsDescriptionValue": "Sea *levels*."}], keyword=keywords("tide"))
    shown = visitor.read(landing(admin, dataset))
    assert texts(shown, "cited") == [admin.version(dataset)["citation"]]
    assert (texts(shown, "description", "//em"), texts(shown, "license")) == (["levels"], ["CC0 1.0"])
    assert "registered nowhere" in texts(shown, "unregistered")[0]
    for tag in ("tide", "Earth and"):
        assert texts(visitor.read(href(shown, tag)), "hits", "/li/h3") == ["Tide gauge readings"]


def test_another_doi_links_to_its_resolver_once_it_is_registered(admin, visitor):
    admin.set_setting(":Authority", "10.1234")
    address = landing(admin, dataset := published(admin))
    assert "not registered yet" in texts(visitor.read(address), "unregistered")[0]
    Registration.objects.create(pid_key=admin.pid(dataset).upper(), state=DoiState.FINDABLE, ticket=uuid.uuid4())
    shown = visitor.read(address)
    assert href(shown, "https://doi.org/").startswith("https://doi.org/10.1234/")
    assert not texts(shown, "unregistered")


def test_the_metadata_and_terms_show_without_any_email_address(admin, visitor):
    terms = {"termsOfUse": "Ask first.", "termsOfAccess": "By post."}
    dataset = published(admin, beside=terms, alternativeURL="https://example.org/tides")
    metadata = visitor.read(landing(admin, dataset, tab="metadata"))
    assert "Author Harbour Survey GroupAffiliation: Coast Institute" in texts(metadata, "fields", "/div")
    assert href(metadata, "https://example.org/tides") == "https://example.org/tides"
    shown = visitor.read(href(metadata, "Custom terms"))
    assert texts(shown, "fields", "/div") == ["Terms of use Ask first.", "Terms of access By post."]
    admin.edit(dataset, datasetContact=[{"datasetContactEmail": "new@example.org"}])
    admin.publish(dataset)
    for tab in ("files", "metadata", "terms", "versions"):
        assert "@example.org" not in visitor.get(landing(admin, dataset, tab=tab)).text


def test_a_packages_extras_show_with_its_metadata(admin, visitor):
    package = Ckan(admin).new_package(extras=[{"key": "depth", "value": "12 m"}])
    shown = visitor.read(href(visitor.read(f"/dataset/{package['name']}"), "Metadata"))
    assert "depth 12 m" in texts(shown, "fields", "/div")


def test_the_versions_tab_says_what_changed_and_leads_to_older_versions(admin, visitor, dataset):
    replaced, edited, removed = (admin.add_file(dataset, f"{name}.txt", name.encode()) for name in "abc")
    admin.publish(dataset)
    admin.edit(dataset, title="Corrected readings")
    replace_file(admin, replaced, "a2.txt")
    describe(admin, edited, description="Second pier")
    data(admin.delete(f"files/{removed}"))
    admin.add_file(dataset, "d.txt")
    admin.publish(dataset)
    admin.edit(dataset, title="Not yet")
    shown = visitor.read(landing(admin, dataset, tab="versions"))
    assert texts(shown, "versions", "/tbody/tr/th") == ["2.0", "1.0"]
    assert "Title Was: Tide gauge readings Is: Corrected readings" in texts(shown, "fields", "/div")
    assert texts(shown, "file-changes", "/li") == [
        "Added d.txt",
        "Removed c.txt",
        "Replaced a.txt by a2.txt",
        "Edited b.txt Description Is: Second pier",
    ]
    assert "draft" not in words(shown).lower()
    older = visitor.read(href(visitor.read(href(shown, "1.0")), "Files"))
    assert (texts(older, "name"), "The newest is version 2.0" in words(older)) == (["a.txt", "b.txt", "c.txt"], True)
    own = Visitor(admin)
    assert words(own.read(href(own.read(landing(admin, dataset)), "a draft")).find(".//h1")) == "Not yet"


def test_too_many_changed_files_are_not_listed(admin, visitor, monkeypatch):
    monkeypatch.setattr(limits, "COMPARED_FILES", 1)
    dataset = published(admin)
    for name in "ab":
        admin.add_file(dataset, name)
    admin.publish(dataset)
    assert "Too many files differ" in texts(visitor.read(landing(admin, dataset, tab="versions")), "changes")[0]


def test_a_withdrawn_dataset_leaves_a_tombstone(admin, visitor, dataset):
    file = admin.add_file(dataset)
    admin.publish(dataset)
    data(deaccession(admin, dataset, "1.0", deaccessionForwardURL="https://example.org/new"))
    response = visitor.get(landing(admin, dataset, tab="metadata"))
    shown = visitor.read("/citation", persistentId=admin.pid(dataset))
    assert "The gauge was faulty." in texts(shown, "withdrawal")[0]
    assert "DEACCESSIONED" in texts(shown, "cited")[0]
    assert href(shown, "https://example.org/new") == "https://example.org/new"
    assert [word for word in ("Hourly", "notes.txt", "ld+json") if word in response.text] == []
    assert "Hourly" not in visitor.get(href(shown, "RIS")).raise_for_status().text
    for path in ("/download/dataset", "/download/metadata/ddi"):
        visitor.read(path, 404, persistentId=admin.pid(dataset))
    visitor.read("/file.xhtml", 403, fileId=file)
    assert texts(Visitor(admin).read(landing(admin, dataset)), "name") == ["notes.txt"]


def test_a_published_page_carries_json_ld_and_signposting_and_a_draft_neither(admin, visitor):
    dataset = published(admin)
    admin.edit(dataset, title="Not yet")
    response = visitor.get(landing(admin, dataset))
    described = json.loads(visitor.read(landing(admin, dataset)).find(".//script").text)
    assert (described["@type"], described["name"]) == ("Dataset", "Tide gauge readings")
    assert response.links["cite-as"]["url"] == described["@id"]
    assert visitor.get(response.links["linkset"]["url"]).status_code == 200
    draft = Visitor(admin).get(landing(admin, dataset, version="DRAFT"))
    assert ("Link" in draft.headers, "ld+json" in draft.text, "noindex" in draft.text) == (False, False, True)


def test_a_session_downloads_a_drafts_zip_exports_and_citations(admin, dataset):
    admin.add_file(dataset)
    own = Visitor(admin)
    shown = own.read(landing(admin, dataset))
    assert unzipped(own.get(href(shown, "Download all")))["notes.txt"] == b"some notes\n"
    addresses = shown.xpath("//*[@class='exports' or @class='formats']//a/@href")
    assert len(addresses) >= 10
    for address in addresses:
        response = own.get(address)
        assert "Tide gauge readings" in response.text
        assert response.headers["Content-Disposition"].startswith("attachment")


def test_a_guest_is_offered_to_sign_in_for_a_draft_and_a_stranger_is_refused(admin, visitor, stranger, dataset):
    refusal = visitor.read(f"/dataset.xhtml?id={dataset}", 403)
    assert refusal.xpath("//main//a[text()='Sign in']/@href") == [f"/login?next=%2Fdataset.xhtml%3Fid%3D{dataset}"]
    assert words(Visitor(stranger).read(landing(admin, dataset), 403).find(".//h1")) == "You do not have access"


def test_the_address_of_a_draft_leads_to_its_release_afterwards(admin):
    shown = Visitor(admin).read(landing(admin, published(admin), version="DRAFT"))
    assert texts(shown, "kind") == ["Dataset Version 1.0"]


def test_a_private_url_opens_the_draft_and_all_that_it_links_to_until_it_ends(admin, visitor, dataset):
    admin.add_file(dataset, restrict=True)
    link = data(admin.post(f"datasets/{dataset}/privateUrl"))["link"]
    shown = visitor.read(link)
    assert "some notes" in texts(visitor.read(href(shown, "notes.txt")), "text")[0]
    assert visitor.get(href(shown, "Download notes.txt")).content == b"some notes\n"
    for address in shown.xpath("//main//a/@href[starts-with(., '/')]"):
        assert visitor.get(address).status_code == 200, address
    assert not visitor.cookies
    data(admin.delete(f"datasets/{dataset}/privateUrl"))
    for address in (link, href(shown, "Metadata")):
        assert "has ended" in texts(visitor.read(address, 404), "problem")[0]


@pytest.mark.parametrize(
    ("query", "status", "cause"),
    [
        ({"persistentId": ""}, 400, "needs a persistentId"),
        ({"persistentId": "tides"}, 400, "not a persistent identifier"),
        ({"persistentId": "doi:10.5072/FK2/NONE"}, 404, "not found"),
        ({"version": "9" * 30}, 400, "Illegal version"),
        ({"version": "7.0"}, 404, "not found"),
        ({"tab": "../base"}, 400, "The tab must be"),
        ({"tab": "versions", "page": "-1"}, 400, "The page must be"),
        ({"folder": "nowhere"}, 404, "no folder"),
        ({"folder": "a" * 300}, 400, "255"),
    ],
)
def test_a_bad_address_names_its_cause(admin, visitor, query, status, cause):
    assert cause in texts(visitor.read(landing(admin, published(admin), **query), status), "problem")[0]
