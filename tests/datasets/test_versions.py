import pytest

from tests.support.api import data, refusal
from tests.support.bodies import REQUIRED, values_of, version_body


@pytest.fixture
def dataset(admin):
    """Has 1.0, 1.1, 2.0 and a draft, each with its number as its title."""
    dataset = admin.create_dataset()
    for title, bump in [("1.0", "major"), ("1.1", "minor"), ("2.0", "major")]:
        admin.edit(dataset, title=title)
        admin.publish(dataset, bump)
    admin.edit(dataset, title="draft")
    return dataset


def titles(response):
    return [values_of(version)["title"] for version in data(response)]


def test_a_version_is_found_by_each_kind_of_reference(admin, dataset):
    wanted = {":draft": "draft", ":latest": "draft", ":latest-published": "2.0", "1.1": "1.1", "1": "1.0", "2.0": "2.0"}
    assert {reference: values_of(admin.version(dataset, reference))["title"] for reference in wanted} == wanted


def test_versions_are_listed_newest_first_a_page_at_a_time(admin, guest, dataset):
    assert titles(admin.get(f"datasets/{dataset}/versions")) == ["draft", "2.0", "1.1", "1.0"]
    assert titles(guest.get(f"datasets/{dataset}/versions")) == ["2.0", "1.1", "1.0"]
    assert titles(guest.get(f"datasets/{dataset}/versions?offset=1&limit=1")) == ["1.1"]


@pytest.mark.parametrize("reference", ["latest", ":DRAFT", "1.", "1.2.3", "-1", "9" * 30])
def test_a_malformed_reference_is_told_the_forms(admin, reference):
    response = admin.get(f"datasets/{admin.create_dataset()}/versions/{reference}")
    assert ":latest-published, x.y or x" in refusal(response, 400)


def test_a_version_that_does_not_exist_is_not_found(admin):
    path = f"datasets/{(dataset := admin.create_dataset())}/versions"
    for reference in (":latest-published", "1.0", "0"):
        assert "not found" in refusal(admin.get(f"{path}/{reference}"), 404)
    admin.publish(dataset)
    assert "not found" in refusal(admin.get(f"{path}/:draft"), 404)


def test_a_new_dataset_is_an_unnumbered_draft_whatever_its_body_claims(admin):
    draft = admin.version(admin.create_dataset(beside={"versionState": "RELEASED", "versionNumber": 7}))
    assert (draft["versionState"], draft.keys() & {"versionNumber", "releaseTime"}) == ("DRAFT", set())


def test_an_edit_replaces_the_metadata_of_the_one_draft(admin, dataset):
    first, second = admin.edit(dataset, subtitle="Dropped again"), admin.edit(dataset)
    assert (second["id"], values_of(second)) == (first["id"], REQUIRED)


def test_a_refused_edit_opens_no_draft(admin):
    admin.publish(dataset := admin.create_dataset())
    refusal(admin.put(f"datasets/{dataset}/versions/:draft", json=version_body(title=None)), 403)
    assert admin.version(dataset)["versionState"] == "RELEASED"


@pytest.mark.parametrize("method", ["PUT", "DELETE"])
def test_only_the_draft_is_written_to(admin, dataset, method):
    for reference in ("1.0", ":latest"):
        response = admin.request(method, f"datasets/{dataset}/versions/{reference}", json=version_body())
        assert "Only the :draft" in refusal(response, 400)


def test_metadata_is_served_whole_or_by_block(admin):
    dataset = admin.create_dataset(geographicUnit=["Berth"])
    path, blocks = f"datasets/{dataset}/versions/:draft/metadata", admin.version(dataset)["metadataBlocks"]
    assert data(admin.get(path)) == blocks
    assert data(admin.get(f"{path}/geospatial"))["fields"] == [
        {"typeName": "geographicUnit", "multiple": True, "typeClass": "primitive", "value": ["Berth"]}
    ]
    assert "'journal' not found" in refusal(admin.get(f"{path}/journal"), 404)
