import pytest

from tests.support.api import data, refusal
from tests.support.bodies import version_body

# Each route that answers with a version, and where in its answer the version is.
ROUTES = {
    "GET datasets/{}": lambda answer: answer["latestVersion"],
    "GET datasets/{}/versions": lambda answer: answer[0],
    "GET datasets/{}/versions/:draft": lambda answer: answer,
    "PUT datasets/{}/versions/:draft": lambda answer: answer,
    "POST datasets/{}/actions/:publish": lambda answer: answer["latestVersion"],
}


@pytest.fixture
def dataset(admin):
    dataset = admin.create_dataset()
    admin.add_file(dataset)
    return dataset


def call(client, route, dataset, options):
    method, path = route.format(dataset).split()
    return client.request(method, path, params={"type": "major", **options}, json=version_body(title="Edited"))


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"excludeFiles": "FALSE"}, {"files", "metadataBlocks"}),
        ({"excludeFiles": "True"}, {"metadataBlocks"}),
        ({"excludeMetadataBlocks": "true"}, {"files"}),
    ],
)
def test_files_and_metadata_are_left_out_on_request(admin, dataset, route, options, kept):
    version = ROUTES[route](data(call(admin, route, dataset, options)))
    assert version.keys() & {"files", "metadataBlocks"} == kept


@pytest.mark.parametrize("route", ROUTES)
def test_a_bad_option_is_refused_before_anything_changes(admin, dataset, route):
    before = admin.version(dataset)
    assert "excludeFiles must be true or false" in refusal(call(admin, route, dataset, {"excludeFiles": "maybe"}), 400)
    assert admin.version(dataset) == before


@pytest.mark.parametrize(
    ("route", "name"),
    [
        ("GET datasets/{}/versions/:draft", "returnOwners"),
        ("GET datasets/{}/versions/:draft/files", "tabularTagName"),
        ("GET dataverses/root/facets", "returnDetails"),
        ("POST dataverses/root/datasets", "doNotValidate"),
    ],
)
def test_an_option_that_would_have_no_effect_is_refused(admin, dataset, route, name):
    assert f"'{name}' is not supported" in refusal(call(admin, route, dataset, {name: "true"}), 400)
