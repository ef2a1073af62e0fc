"""schema.org and OAI-ORE."""

import json

from hypothesis import HealthCheck, given, settings
from rdflib import Graph, Literal, Namespace, URIRef
from rdflib.namespace import DCTERMS

from apps.datasets.exports import EMBEDDED_FILES, embedded_json_ld
from apps.datasets.repositories import find_dataset
from exporters.schema_org import SCHEMA_ORG
from tests.exporters.samples import draft_record, full_record, make_file, make_record, output
from tests.exporters.strategies import records
from tests.support.api import data
from tests.support.rows import add_file_rows

ORE = Namespace("http://www.openarchives.org/ore/terms/")


def schema_org(record):
    return json.loads(output(SCHEMA_ORG, record))


def test_schema_org_has_what_search_engines_read():
    described, orcid = schema_org(full_record()), "https://orcid.org/0000-0000-0000-0001"
    expected = {
        "@type": "Dataset",
        "@id": "https://doi.org/10.5072/FK2/TIDE01",
        "name": "Harbour tides",
        "description": "Hourly heights.",
        "datePublished": "2024-03-01",
        "dateModified": "2024-05-03",
        "version": "2",
        "keywords": ["Earth and Environmental Sciences", "Coasts", "tides"],
        "inLanguage": ["cy"],
        "license": "https://example.org/open-sea",
        "temporalCoverage": ["2019/2022"],
        "funder": [{"@type": "Organization", "name": name} for name in ("Coast council", "Sea fund")],
    }
    assert {name: described[name] for name in expected} == expected
    [author], [download] = described["creator"], described["distribution"]
    assert (author["@type"], author["familyName"], author["@id"]) == ("Person", "Marsh", orcid)
    assert (download["name"], download["contentSize"], download["encodingFormat"]) == ("gauge-1.csv", 12, "text/csv")
    assert described["spatialCoverage"][1]["geo"]["box"] == "51.7 -8.5 51.9 -8.1"


def test_custom_terms_a_closed_file_and_a_long_description_are_described():
    fields = {"dsDescription": [{"dsDescriptionValue": "<p>" + "tide " * 2000}]}
    record = make_record(fields, license=None, terms={"termsOfUse": "Ask."}, files=[make_file(restricted=True)])
    described = schema_org(record)
    assert (described["description"][:9], len(described["description"])) == ("tide tide", 5000)
    assert described["license"]["text"] == "Ask."
    assert described["distribution"][0]["conditionsOfAccess"] == "Restricted."


def test_a_draft_says_so_and_has_no_date_of_publication():
    described = schema_org(draft_record())
    assert (described["creativeWorkStatus"], "datePublished" in described) == ("Draft", False)


@settings(derandomize=True, database=None, max_examples=15, deadline=None, suppress_health_check=list(HealthCheck))
@given(records)
def test_any_record_is_json(record):
    assert len(schema_org(record)["distribution"]) == len(record.files)


def test_the_embedded_form_is_bounded_and_cannot_end_its_script(admin, dataset, exported):
    admin.edit(dataset, title=(title := "</script><!-- R&D"))
    labels = add_file_rows(dataset, EMBEDDED_FILES + 150)
    admin.publish(dataset)
    found, whole = find_dataset(dataset), exported(dataset, "schema.org").json()
    embedded = embedded_json_ld(found, found.released)
    assert "<" not in embedded
    assert (whole["name"], [file["name"] for file in whole["distribution"]]) == (title, labels)
    assert json.loads(embedded) == whole | {"distribution": whole["distribution"][:EMBEDDED_FILES]}


def test_the_resource_map_is_rdf_with_every_field_and_file(admin, dataset, exported):
    admin.edit(dataset, notesText="Moved once")
    admin.add_file(dataset, "a.txt", directoryLabel="raw", restrict=True)
    admin.publish(dataset)
    response = exported(dataset, "OAI_ORE")
    graph, described = Graph().parse(data=response.text, format="json-ld"), response.json()["ore:describes"]
    [aggregation], [file] = graph.objects(None, ORE.describes), described["ore:aggregates"]
    assert graph.value(aggregation, DCTERMS.title) == Literal("Tide gauge readings")
    assert graph.value(aggregation, URIRef("https://dataverse.org/schema/citation/notesText")) == Literal("Moved once")
    assert [str(one) for one in graph.objects(aggregation, ORE.aggregates)] == described["schema:hasPart"]
    assert (file["dvcore:directoryLabel"], file["dvcore:restricted"], file["dvcore:filesize"]) == ("raw", True, 11)
    assert admin.get(response.json()["@id"]).json() == response.json()


def test_the_resource_map_follows_a_move_and_names_no_unpublished_dataverse(admin, dataset, exported):
    def owner(**more):
        return exported(dataset, "OAI_ORE", admin, **more).json()["ore:describes"]["schema:isPartOf"]["@id"]

    lab = admin.create_dataverse(published=False)
    data(admin.post(f"datasets/{dataset}/move/{lab}"))
    assert owner(version=":draft").endswith("/dataverse/root")
    data(admin.post(f"dataverses/{lab}/actions/:publish"))
    assert owner(version=":draft").endswith(f"/dataverse/{lab}")
