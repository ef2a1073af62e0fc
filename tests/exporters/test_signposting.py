import httpx

from apps.datasets.repositories import find_dataset
from apps.datasets.signposting import LINKSET, link_header
from exporters.plugin import installed_exporters
from tests.support.api import data, refusal
from tests.support.files import deaccession
from tests.support.rows import add_file_rows

ORCID = "0000-0000-0000-0001"


def author(identifier, scheme="ORCID"):
    return {"authorName": "Marsh, Una", "authorIdentifierScheme": scheme, "authorIdentifier": identifier}


def header_of(dataset):
    found = find_dataset(dataset)
    return link_header(found, found.draft or found.released)


def test_the_link_set_leads_to_every_export_and_file(admin, guest, dataset):
    admin.edit(dataset, author=[author(ORCID), author("unknown")])
    admin.add_file(dataset)
    admin.publish(dataset)
    page, file = guest.get(f"datasets/{dataset}/versions/1.0/linkset").json()["linkset"]
    assert page["author"] == [{"href": f"https://orcid.org/{ORCID}"}]
    assert page["cite-as"] == [{"href": f"https://doi.org/{admin.pid(dataset)[4:]}"}]
    assert file == {"anchor": page["item"][0]["href"], "collection": [{"href": page["anchor"]}]}
    own = [link for link in page["describedby"] + page["item"] if link["href"].startswith(guest.url)]
    assert len(own) == len(installed_exporters()) + 1
    for link in own:
        assert guest.get(link["href"]).raise_for_status().headers["Content-Type"].startswith(link["type"])


def test_an_older_versions_links_name_that_version(admin, guest, dataset):
    admin.publish(dataset)
    admin.edit(dataset, title="Second title")
    admin.publish(dataset)
    [page] = guest.get(f"datasets/{dataset}/versions/1.0/linkset").json()["linkset"]
    assert page["anchor"].endswith("&version=1.0")
    assert "Tide gauge readings" in guest.get(page["describedby"][-1]["href"]).text


def test_a_client_that_asks_for_the_standard_type_gets_the_standard_form(admin, dataset):
    plain, standard = (
        admin.get(f"datasets/{dataset}/versions/:draft/linkset", headers={"Accept": accept})
        for accept in ("*/*", LINKSET)
    )
    assert (plain.headers["Content-Type"], standard.headers["Content-Type"]) == ("application/json", LINKSET)
    assert [plain.json()["linkset"][0]["license"]] == standard.json()["linkset"][0]["license"]


def test_a_withdrawn_version_has_no_public_link_set(admin, guest, dataset):
    admin.publish(dataset)
    data(deaccession(admin, dataset, "1.0"))
    refusal(guest.get(f"datasets/{dataset}/versions/1.0/linkset?includeDeaccessioned=true"), 401)


def test_the_header_is_ascii_whatever_was_deposited(admin, dataset):
    admin.edit(dataset, author=[author('https://example.org/é>; rel="license"')])
    admin.add_file(dataset)
    links = httpx.Response(200, headers={"Link": header_of(dataset).encode("ascii")}).links
    assert set(links) == {"cite-as", "type", "author", "license", "describedby", "item", "linkset"}
    assert links["license"]["url"].startswith("http://creativecommons.org/")
    assert admin.get(links["linkset"]["url"]).status_code == 200


def test_the_header_leaves_long_lists_to_the_link_set(admin, dataset):
    admin.edit(dataset, author=[author(f"https://example.org/{number}") for number in range(40)])
    add_file_rows(dataset, 250)
    header = header_of(dataset)
    assert ('rel="item"' in header, 'rel="author"' in header, len(header) < 1000) == (False, False, True)
    page, *files = admin.get(f"datasets/{dataset}/versions/:draft/linkset").json()["linkset"]
    assert (len(page["author"]), len(page["item"]), len(files)) == (40, 250, 250)
