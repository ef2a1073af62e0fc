"""`sourceLastUpdateTime`. The clock stands still, so every edit falls into the same second as the one before."""

import pytest

from tests.support.api import data, refusal
from tests.support.bodies import field, version_body
from tests.support.files import describe, unchanged

EDITS = {
    "PUT datasets/{dataset}/versions/:draft": version_body(subject=["Law", "Other"]),
    "PUT datasets/{dataset}/editMetadata": field("notesText", "Calm"),
    "PUT datasets/{dataset}/deleteMetadata": field("subject", ["Law"]),
    "POST files/{file}/metadata": {"description": "Piers"},
}


@pytest.fixture
def file(admin, dataset, set_clock):
    set_clock("2020-01-15T12:00:00.250")
    admin.edit(dataset, subject=["Law", "Other"])
    return admin.add_file(dataset)


@pytest.fixture
def edit(admin, dataset, file):
    def send(call, seen):
        method, path = call.format(dataset=dataset, file=file).split()
        return admin.request(method, f"{path}?sourceLastUpdateTime={seen}", json=EDITS[call])

    return send


@pytest.mark.parametrize("call", EDITS)
@pytest.mark.parametrize("released", [False, True])
def test_of_two_edits_of_the_same_copy_the_second_is_refused(admin, dataset, edit, call, released):
    seen = (admin.publish(dataset) if released else admin.version(dataset))["lastUpdateTime"]
    assert edit(call, seen).status_code == 200
    with unchanged(admin, dataset):
        assert "is outdated" in refusal(edit(call, seen), 400)


def test_an_edit_that_names_no_time_outdates_a_copy_too(admin, dataset, edit):
    seen, call = admin.version(dataset)["lastUpdateTime"], next(iter(EDITS))
    latest = admin.edit(dataset, title="Meanwhile")["lastUpdateTime"]
    assert f"the dataset's is {latest}" in refusal(edit(call, seen), 400)
    assert edit(call, latest).status_code == 200


def test_a_file_is_edited_with_its_own_time_whatever_else_has_changed(admin, dataset, file, edit):
    call = list(EDITS)[-1]
    for _ in range(2):
        admin.edit(dataset)
        seen = data(admin.get(f"files/{file}"))["dataFile"]["lastUpdateTime"]
        assert edit(call, seen).status_code == 200
        assert "is outdated" in refusal(edit(call, seen), 400)


@pytest.mark.parametrize("released", [False, True])
def test_a_restriction_in_the_same_second_outdates_a_copy_of_the_file(admin, dataset, file, edit, released):
    if released:
        admin.publish(dataset)
    seen = data(admin.get(f"files/{file}"))["dataFile"]["lastUpdateTime"]
    describe(admin, file, restrict=True)
    assert "is outdated" in refusal(edit(list(EDITS)[-1], seen), 400)


def test_the_time_may_be_in_any_zone_and_must_be_a_time(admin, dataset, edit):
    call, seen = next(iter(EDITS)), admin.version(dataset)["lastUpdateTime"]
    assert "sourceLastUpdateTime must be" in refusal(edit(call, "yesterday"), 400)
    assert "is outdated" in refusal(edit(call, seen.replace("Z", "+01:00")), 400)
    assert edit(call, seen.replace("Z", "+00:00")).status_code == 200
