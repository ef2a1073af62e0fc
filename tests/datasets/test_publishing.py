import pytest

from tests.support.api import refusal
from tests.support.rows import grant


def number(version):
    return f"{version['versionNumber']}.{version['versionMinorNumber']}"


def publish(client, dataset, bump="major"):
    return client.post(f"datasets/{dataset}/actions/:publish", params={"type": bump})


@pytest.mark.parametrize("first", ["major", "minor"])
def test_numbers_start_at_one_and_follow_the_type(admin, first):
    dataset, numbers = admin.create_dataset(), []
    admin.add_file(dataset)
    for bump in [first, "minor", "MINOR", "major", "minor"]:
        admin.edit(dataset)
        numbers.append(number(admin.publish(dataset, bump)))
    assert numbers == ["1.0", "1.1", "1.2", "2.0", "2.1"]


def test_a_new_file_takes_a_major_release(admin):
    admin.publish(dataset := admin.create_dataset())
    admin.add_file(dataset)
    assert "Re-try as major release" in refusal(publish(admin, dataset, "minor"), 403)
    assert number(admin.publish(dataset)) == "2.0"


@pytest.mark.parametrize(
    ("bump", "cause"), [("", "Missing 'type'"), ("patch", "'major' or 'minor'"), ("updatecurrent", "never changes")]
)
def test_the_type_must_be_major_or_minor(admin, bump, cause):
    assert cause in refusal(publish(admin, admin.create_dataset(), bump), 400)


def test_the_dataverse_must_be_published_first(admin):
    lab = admin.create_dataverse(published=False)
    assert f"({lab}) has not been published" in refusal(publish(admin, admin.create_dataset(lab)), 403)


def test_there_must_be_a_draft(admin):
    admin.publish(dataset := admin.create_dataset())
    assert "already released" in refusal(publish(admin, dataset), 403)


def test_a_dataverse_can_require_files_of_everything_below_it(admin):
    dataset = admin.create_dataset(admin.create_dataverse(admin.create_dataverse(requireFilesToPublishDataset=True)))
    assert "at least one file" in refusal(publish(admin, dataset), 403)
    admin.add_file(dataset)
    assert number(admin.publish(dataset)) == "1.0"


def test_a_curator_publishes_and_the_answer_is_what_anyone_then_sees(admin, guest, stranger):
    grant(stranger, "curator", "root")
    admin.add_file(dataset := admin.create_dataset())
    released = stranger.publish(dataset)
    assert released == guest.version(dataset)
    day = released["releaseTime"][:10]
    assert (released["publicationDate"], released["files"][0]["dataFile"]["publicationDate"]) == (day, day)
