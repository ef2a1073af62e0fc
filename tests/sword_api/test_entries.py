"""Creating and editing a dataset with an Atom entry."""

import pytest
from django.utils import timezone

from apps.core import limits
from apps.datasets.models import Dataset
from tests.support.bodies import REQUIRED, values_of
from tests.support.rows import grant
from tests.support.sword import ATOM_ENTRY, BASE, Sword, document, entry, links, summary

EVERY_TERM = """
    <dcterms:creator affiliation="Coast Institute">Pier <!-- unseen -->Team</dcterms:creator>
    <dcterms:alternative>Tides</dcterms:alternative>
    <dcterms:identifier>TG-7</dcterms:identifier>
    <dcterms:abstract><![CDATA[Levels <5 m]]></dcterms:abstract>
    <dcterms:subject>physics</dcterms:subject>
    <dcterms:subject>storm surge</dcterms:subject>
    <dcterms:subject> </dcterms:subject>
    <dcterms:publisher>Port Authority</dcterms:publisher>
    <dcterms:contributor type="Funder">Sea Fund</dcterms:contributor>
    <dcterms:contributor type="Contact">desk@example.org</dcterms:contributor>
    <dcterms:date>2021-11</dcterms:date>
    <dcterms:type>observations</dcterms:type>
    <dcterms:source>Gauge logs</dcterms:source>
    <dcterms:relation>Gauge manual</dcterms:relation>
    <dcterms:coverage>Rade de Brest</dcterms:coverage>
    <dcterms:isReferencedBy agency="DOI" IDNo="10.5072/t" holdingsURI="https://example.org/t">
        A paper
    </dcterms:isReferencedBy>
    <dcterms:license>CC BY 4.0</dcterms:license>
"""


def create(sword, body, headers=ATOM_ENTRY):
    return sword.post("collection/dataverse/root", content=body, headers=headers)


def test_every_term_of_the_crosswalk_reaches_its_field(stranger, latest):
    grant(stranger, "dsContributor", "root")

    version = latest(Sword(stranger).create("root", EVERY_TERM, title="Marées <2021> & 🌊"))

    assert version["license"]["name"] == "CC BY 4.0"
    assert values_of(version) == {
        "title": "Marées <2021> & 🌊",
        "alternativeTitle": ["Tides"],
        "otherId": [{"otherIdValue": "TG-7"}],
        "author": [
            {"authorName": "Harbour Survey Group"},
            {"authorName": "Pier Team", "authorAffiliation": "Coast Institute"},
        ],
        "datasetContact": [{"datasetContactEmail": "desk@example.org"}],
        "dsDescription": [{"dsDescriptionValue": "Hourly sea levels."}, {"dsDescriptionValue": "Levels <5 m"}],
        "subject": ["Physics"],
        "keyword": [{"keywordValue": "storm surge"}],
        "publication": [
            {
                "publicationCitation": "A paper",
                "publicationIDType": "doi",
                "publicationIDNumber": "10.5072/t",
                "publicationURL": "https://example.org/t",
            }
        ],
        "producer": [{"producerName": "Port Authority"}],
        "productionDate": "2021-11",
        "contributor": [{"contributorType": "Funder", "contributorName": "Sea Fund"}],
        "depositor": f"Test {stranger.identifier[1:]}",
        "dateOfDeposit": timezone.now().date().isoformat(),
        "kindOfData": ["observations"],
        "relatedMaterial": ["Gauge manual"],
        "dataSources": ["Gauge logs"],
        "geographicCoverage": [{"otherGeographicCoverage": "Rade de Brest"}],
    }


def test_three_terms_are_enough(stranger, latest):
    grant(stranger, "dsContributor", "root")
    version = latest(Sword(stranger).create())
    assert values_of(version)["datasetContact"][0]["datasetContactEmail"] == f"{stranger.identifier[1:]}@example.org"
    assert (values_of(version)["subject"], version["license"]["name"]) == (["Other"], "CC0 1.0")


def test_the_receipt_links_to_the_dataset_and_names_what_was_not_stored(admin, sword, latest):
    created = create(sword, entry(audience="Pilots", medium="Tape"))

    receipt, pid = document(created, 201), created.headers["Location"].partition("/study/")[2]
    at = {name: f"{admin.url}{BASE}{name}/study/{pid}" for name in ("edit", "edit-media", "statement")}
    assert links(receipt) == at | {"add": at["edit"], "alternate": f"https://doi.org/{pid[4:]}"}
    assert receipt.findtext("{*}bibliographicCitation") == latest(pid)["citation"]
    assert receipt.findtext("{*}treatment").endswith("not stored: audience, medium.")
    assert links(document(sword.get(at["edit"]))) == links(receipt)


@pytest.mark.parametrize(
    ("declaration", "encoding", "parameter"),
    [
        ('<?xml version="1.0" encoding="ISO-8859-1"?>', "latin-1", ""),
        ("", "utf-16", ""),
        ("", "utf-8-sig", "; type=entry"),
        ("", "cp1252", "; charset=windows-1252"),
    ],
)
def test_an_entry_is_read_in_the_encoding_that_it_declares(sword, declaration, encoding, parameter):
    body = (declaration + entry(title="Marées")).encode(encoding)
    created = create(sword, body, {"Content-Type": f"application/atom+xml{parameter}"})
    assert document(created, 201).findtext("{*}title") == "Marées"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("", "not well-formed"),
        (entry()[:-3], "not well-formed"),
        pytest.param(entry("<a>" * 5000 + "</a>" * 5000), "not well-formed", id="deep"),
        ("<entry/>", "namespace http://www.w3.org/2005/Atom"),
        ('<!DOCTYPE entry [<!ENTITY a "b">]>' + entry("<dcterms:type>&a;</dcterms:type>"), "DOCTYPE"),
        (entry(creator=None), "authorName"),
        (entry(date="last winter"), "productionDate"),
        (entry(license="Mine"), "unsupported license"),
        (entry("<dcterms:title>Again</dcterms:title>"), "one dcterms:title"),
        (entry('<dcterms:contributor type="Cook">Galley</dcterms:contributor>'), "contributorType"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cause(sword, body, cause):
    message = summary(create(sword, body), 400)
    assert cause in message
    assert "Json" not in message
    assert not Dataset.objects.exists()


def test_an_entity_never_reads_a_file(sword, tmp_path):
    (tmp_path / "private").write_text("<unclosed")  # the parser would fail on this, had it read it
    doctype = f'<!DOCTYPE entry [<!ENTITY a SYSTEM "{(tmp_path / "private").as_uri()}">]>'
    answer = create(sword, doctype + entry("<dcterms:type>&a;</dcterms:type>"))
    assert summary(answer, 400) == "An entry may not have a DOCTYPE."


def test_the_body_must_be_atom_and_within_the_limit(sword):
    assert "application/atom+xml" in summary(create(sword, entry(), {"Content-Type": "text/plain"}), 415)
    assert "encoding" in summary(create(sword, entry(), {"Content-Type": "application/atom+xml; charset=no"}), 400)
    assert "at most" in summary(create(sword, entry(" " * limits.BODY_BYTES)), 413)


def test_a_put_replaces_what_an_entry_can_say_and_keeps_the_rest(admin, sword, latest):
    dataset = admin.create_dataset("root", {"license": "CC BY 4.0"}, kindOfData=["old"], notesText="Kept")
    admin.publish(dataset)
    pid = admin.pid(dataset)

    document(sword.put(f"edit/study/{pid}", content=entry(title="New"), headers=ATOM_ENTRY))

    assert values_of(latest(pid)) == REQUIRED | {
        "title": "New",
        "author": [{"authorName": "Harbour Survey Group"}],
        "dsDescription": [{"dsDescriptionValue": "Hourly sea levels."}],
        "notesText": "Kept",
    }
    assert latest(pid)["license"]["name"] == "CC BY 4.0"
    assert values_of(admin.version(dataset, "1.0"))["kindOfData"] == ["old"]


def test_rights_are_custom_terms_until_a_licence_takes_their_place(sword, latest):
    def terms_after(**terms):
        document(sword.put(f"edit/study/{pid}", content=entry(**terms), headers=ATOM_ENTRY))
        return latest(pid).get("license", {}).get("name"), latest(pid).get("termsOfUse")

    pid = sword.create(rights="Ask first.")
    assert terms_after() == (None, "Ask first.")
    assert terms_after(license="CC0 1.0") == ("CC0 1.0", None)
    assert terms_after(rights="Ask twice.") == (None, "Ask twice.")


def test_a_stranger_cannot_create(stranger):
    assert "not permitted" in summary(create(Sword(stranger), entry()), 403)
