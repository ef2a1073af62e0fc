from tests.support.api import data, refusal


def linked(client, dataset):
    return data(client.get(f"datasets/{dataset}/metadata", headers={"Accept": "application/ld+json"}))


def expanded(described, context):
    """The values under the full URIs of their terms, as a JSON-LD reader takes them."""
    found = {}
    for term, value in described.items():
        prefix, colon, name = term.partition(":")
        if not term.startswith("@"):
            found[context[prefix] + name if colon else context[term]] = value
    return found


def test_every_term_resolves_through_the_context(admin):
    alias = admin.create_dataverse()
    dataset = admin.create_dataset(alias, subject=["Law", "Other"], geographicUnit=["Berth"])
    document = linked(admin, dataset)
    values = expanded(document, document["@context"])
    assert document["@id"] == data(admin.get(f"datasets/{dataset}"))["persistentUrl"]
    assert values["http://purl.org/dc/terms/title"] == "Tide gauge readings"
    assert values["http://purl.org/dc/terms/subject"] == ["Law", "Other"]
    assert values["http://schema.org/license"] == admin.version(dataset)["license"]["uri"]
    assert values["http://schema.org/isPartOf"]["schema:name"] == f"The {alias}"
    assert "Berth" in values.values()
    author = expanded(values["http://purl.org/dc/terms/creator"], document["@context"])
    assert set(author.values()) == {"Harbour Survey Group", "Coast Institute"}


def test_the_public_gets_the_release_and_no_hidden_address(admin, guest, dataset):
    assert refusal(guest.get(f"datasets/{dataset}/metadata"), 401)
    admin.publish(dataset)
    admin.edit(dataset, title="Next")
    admin.set_setting(":ExcludeEmailFromExport", "true")
    for client, wanted in [(admin, ("DRAFT", "Next", True)), (guest, ("1.0", "Tide gauge readings", False))]:
        document = linked(client, dataset)
        assert (document["schema:version"], document["title"], "desk@example.org" in str(document)) == wanted
