"""What GET returns, PUT accepts."""

import pytest

from tests.support.api import data
from tests.support.bodies import values_of

SAMPLES = {"DATE": "2020-05", "EMAIL": "desk@example.org", "URL": "https://example.org", "INT": "4", "FLOAT": "0.5"}
CHANGING = {"id", "versionState", "versionNumber", "versionMinorNumber", "internalVersionNumber", "citation", "files"}
CHANGING |= {"latestVersionPublishingState", "createTime", "lastUpdateTime", "releaseTime"}


def sample(field):
    if "childFields" in field:
        value = {name: sample(child) for name, child in field["childFields"].items()}
    else:
        value = field.get("controlledVocabularyValues", [SAMPLES.get(field["type"], "12")])[-1]
    return [value] if field["multiple"] else value


@pytest.fixture
def every_field(guest):
    blocks = data(guest.get("metadatablocks?returnDatasetFieldTypes=true"))
    return {name: sample(field) for block in blocks for name, field in block["fields"].items()}


def content(version):
    return {key: value for key, value in version.items() if key not in CHANGING}


@pytest.mark.parametrize(
    "beside",
    [
        {"license": "CC BY 4.0", "termsOfAccess": "Ask.", "versionNote": "First"},
        {"termsOfUse": " Cite us.\n", "disclaimer": "None.", "fileAccessRequest": False},
    ],
)
def test_a_version_with_every_field_can_be_put_back_unchanged(admin, every_field, beside):
    dataset = admin.create_dataset(beside=beside, **every_field)
    file = admin.add_file(dataset)
    released = admin.publish(dataset)
    assert values_of(released) == every_field

    draft = data(admin.put(f"datasets/{dataset}/versions/:draft", json=released))

    assert content(draft) == content(released)
    assert [entry["dataFile"]["id"] for entry in draft["files"]] == [file]


def test_an_export_creates_a_copy_and_replaces_a_draft(admin, every_field):
    admin.publish(dataset := admin.create_dataset(**every_field))
    exported = admin.get(f"datasets/export?exporter=dataverse_json&persistentId={admin.pid(dataset)}").content
    copy = data(admin.post("dataverses/root/datasets", content=exported), 201)
    assert copy["persistentId"] != admin.pid(dataset)
    assert (admin.version(copy["id"])["versionState"], values_of(admin.version(copy["id"]))) == ("DRAFT", every_field)
    assert (
        values_of(data(admin.put(f"datasets/{admin.create_dataset()}/versions/:draft", content=exported)))
        == every_field
    )
