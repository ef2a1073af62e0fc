import pytest

from tests.support.api import data, refusal
from tests.support.files import deaccession, describe, unchanged


@pytest.fixture
def file(admin, dataset):
    """Is open in 1.0."""
    file = admin.add_file(dataset)
    admin.publish(dataset)
    return file


def status(client, file):
    return client.get(f"access/datafile/{file}").status_code


@pytest.mark.parametrize(
    ("body", "restricted"),
    [("", True), ("True", True), ("false", False), ("{}", True), ('{"restrict": false}', False)],
)
def test_the_body_is_a_boolean_an_object_or_nothing(admin, dataset, body, restricted):
    file = admin.add_file(dataset, restrict=not restricted)
    message = data(admin.put(f"files/{file}/restrict", content=body))["message"]
    assert message == f"File notes.txt {'restricted' if restricted else 'unrestricted'}."
    assert data(admin.get(f"files/{file}"))["restricted"] is restricted


@pytest.mark.parametrize("body", ["maybe", "[true]", "{", '{"restrict": "maybe"}', '{"termsOfAccess": []}'])
def test_an_unclear_body_is_refused(admin, dataset, file, body):
    with unchanged(admin, dataset):
        assert refusal(admin.put(f"files/{file}/restrict", content=body), 400)


def test_the_datasets_terms_of_access_can_be_set_along_with_it(admin, dataset, file):
    data(admin.put(f"files/{file}/restrict", json={"enableAccessRequest": False, "termsOfAccess": "Write to us."}))
    assert admin.version(dataset).items() >= {"fileAccessRequest": False, "termsOfAccess": "Write to us."}.items()
    assert "termsOfAccess" not in admin.version(dataset, "1.0")


def test_a_restriction_and_its_lifting_hold_from_their_release(admin, guest, dataset, file):
    for restricted, before, after in [(True, 200, 403), (False, 403, 200)]:
        describe(admin, file, restrict=restricted)
        assert status(guest, file) == before
        admin.publish(dataset, "minor")
        assert status(guest, file) == after


@pytest.mark.parametrize("first", [False, True], ids=["restricted later", "opened later"])
def test_deaccessioning_a_version_opens_no_file(admin, guest, dataset, first):
    file = admin.add_file(dataset, restrict=first)
    admin.publish(dataset)
    describe(admin, file, restrict=not first)
    admin.publish(dataset)
    data(deaccession(admin, dataset, "2.0"))
    assert status(guest, file) == 403

    describe(admin, file, restrict=False)
    assert status(guest, file) == 403
    admin.publish(dataset)
    assert status(guest, file) == 200
