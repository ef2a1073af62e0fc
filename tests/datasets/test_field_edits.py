import pytest

from tests.support.api import data, refusal
from tests.support.bodies import REQUIRED, field, values_of
from tests.support.files import unchanged

HELD = REQUIRED | {"subtitle": "Three piers", "subject": ["Physics", "Law"]}
AUTHOR = {"authorName": "Estuary Office"}


@pytest.fixture
def dataset(admin):
    admin.publish(dataset := admin.create_dataset(**HELD))
    return dataset


def put(client, dataset, route, **values):
    return client.put(f"datasets/{dataset}/{route}", json={"fields": [field(*item) for item in values.items()]})


@pytest.mark.parametrize(
    ("route", "given", "changed"),
    [
        ("editMetadata", {"notesText": "Calm"}, {"notesText": "Calm"}),
        ("editMetadata", {"subject": ["Law", "Other"]}, {"subject": ["Physics", "Law", "Other"]}),
        ("editMetadata", {"author": [AUTHOR]}, {"author": [*HELD["author"], AUTHOR]}),
        ("editMetadata", {"title": HELD["title"], "author": HELD["author"]}, {}),
        ("editMetadata", {"geographicUnit": ["Berth"]}, {"geographicUnit": ["Berth"]}),
        ("editMetadata?replace=true", {"title": "New", "subject": ["Other"]}, {"title": "New", "subject": ["Other"]}),
        ("editMetadata?replace=true", {"author": [AUTHOR]}, {"author": [AUTHOR]}),
        ("editMetadata?replace=true", {"subtitle": ""}, {"subtitle": None}),
        ("deleteMetadata", {"subtitle": "Three piers", "subject": ["Law"]}, {"subtitle": None, "subject": ["Physics"]}),
    ],
)
def test_the_named_fields_change_in_the_draft_and_nothing_else_does(admin, dataset, route, given, changed):
    draft = data(put(admin, dataset, route, **given))
    assert values_of(draft) == {name: value for name, value in (HELD | changed).items() if value}
    assert (draft["versionState"], draft) == ("DRAFT", admin.version(dataset))
    assert values_of(admin.version(dataset, "1.0")) == HELD


@pytest.mark.parametrize(
    ("route", "given", "status", "cause"),
    [
        ("editMetadata", {"notesText": "Calm", "title": "New"}, 400, "replace=true"),
        ("editMetadata", {"titel": "New"}, 400, "Did you mean title?"),
        ("editMetadata", {"subject": ["Tides"]}, 400, "'Tides' does not exist"),
        ("editMetadata", {"authorName": "Estuary Office"}, 400, "inside author"),
        ("editMetadata", {"productionDate": "spring"}, 403, "'spring'"),
        ("editMetadata?replace=true", {"title": ""}, 403, "Title is required"),
        ("editMetadata?replace=maybe", {"title": "New"}, 400, "replace must be"),
        ("deleteMetadata", {"subtitle": "Three piers", "subject": ["Other"]}, 400, "'Other' not found"),
        ("deleteMetadata", {"notesText": "Calm"}, 400, "'Calm' not found"),
        ("deleteMetadata", {"subtitle": ""}, 400, "subtitle"),
        ("deleteMetadata", {"subject": ["Law", "Physics"]}, 403, "Subject is required"),
    ],
)
def test_a_refused_change_opens_no_draft(admin, dataset, route, given, status, cause):
    with unchanged(admin, dataset):
        assert cause in refusal(put(admin, dataset, route, **given), status)


@pytest.mark.parametrize("route", ["editMetadata", "deleteMetadata"])
@pytest.mark.parametrize("body", [[], {}, {"fields": {}}, {"fields": [1]}, {"fields": [None]}, {"typeName": "title"}])
def test_a_malformed_body_is_refused(admin, dataset, route, body):
    assert "Error parsing Json" in refusal(admin.put(f"datasets/{dataset}/{route}", json=body), 400)


def test_one_value_of_a_compound_is_deleted(admin, dataset):
    data(put(admin, dataset, "editMetadata", author=[AUTHOR]))
    assert values_of(data(put(admin, dataset, "deleteMetadata", author=HELD["author"])))["author"] == [AUTHOR]


def test_one_field_can_be_sent_by_itself_and_to_pydataverses_address(admin, dataset):
    draft = data(admin.put(f"datasets/editMetadata/{dataset}?replace=true", json=field("title", "New")))
    assert '"New"' in draft["citation"]


def test_a_licence_in_the_body_takes_the_place_of_custom_terms_of_use(admin):
    dataset = admin.create_dataset(beside={"termsOfUse": "Cite us.", "termsOfAccess": "Ask."})
    assert data(put(admin, dataset, "editMetadata", notesText="Calm"))["termsOfUse"] == "Cite us."
    draft = data(admin.put(f"datasets/{dataset}/editMetadata", json={"fields": [], "license": {"name": "MIT"}}))
    assert (draft["license"]["name"], draft["termsOfAccess"], "termsOfUse" in draft) == ("MIT", "Ask.", False)


@pytest.mark.parametrize("route", ["editMetadata", "deleteMetadata"])
def test_the_files_stay_and_are_left_out_of_the_answer_on_request(admin, dataset, route):
    admin.add_file(dataset)
    assert "files" not in data(put(admin, dataset, f"{route}?excludeFiles=true", subject=["Law"]))
    assert len(data(put(admin, dataset, route))["files"]) == 1
