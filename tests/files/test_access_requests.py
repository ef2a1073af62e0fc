import pytest

from tests.support.api import data, refusal
from tests.support.files import embargo


@pytest.fixture
def file(admin, dataset):
    file = admin.add_file(dataset, restrict=True)
    admin.publish(dataset)
    return file


@pytest.fixture
def at(file):
    return f"access/datafile/{file}"


def waiting(client, at, query=""):
    return [user["identifier"] for user in data(client.get(f"{at}/listRequests{query}"))]


def test_a_request_is_granted_and_the_access_revoked(admin, stranger, at):
    assert data(stranger.put(f"{at}/requestAccess"))["message"] == "Access to File notes.txt requested."
    assert (waiting(admin, at), stranger.get(at).status_code) == ([stranger.identifier], 403)

    data(admin.put(f"{at}/grantAccess/{stranger.identifier.upper()}"))
    assert (waiting(admin, at), stranger.get(at).content) == ([], b"some notes\n")
    assert "already be available" in refusal(stranger.put(f"{at}/requestAccess"), 400)

    data(admin.delete(f"{at}/revokeAccess/{stranger.identifier}"))
    assert stranger.get(at).status_code == 403
    assert "No File Downloader role" in refusal(admin.delete(f"{at}/revokeAccess/{stranger.identifier}"), 400)


def test_a_rejected_request_gives_nothing_and_can_be_made_again(admin, stranger, at):
    other = admin.create_user()
    for user in (stranger, other):
        data(user.put(f"{at}/requestAccess"))
    assert "already exists" in refusal(stranger.put(f"{at}/requestAccess"), 400)
    assert waiting(admin, at, "?offset=1&limit=1") == [other.identifier]

    data(admin.put(f"{at}/rejectAccess/{stranger.identifier}"))
    assert (waiting(admin, at), stranger.get(at).status_code) == ([other.identifier], 403)
    assert "No request" in refusal(admin.put(f"{at}/rejectAccess/{stranger.identifier}"), 400)
    data(stranger.put(f"{at}/requestAccess"))


def test_a_grant_to_a_group_needs_no_request_and_opens_that_file_only(admin, guest, stranger, dataset, at):
    other = f"access/datafile/{admin.add_file(dataset, restrict=True)}"
    admin.publish(dataset)
    data(admin.put(f"{at}/grantAccess/:authenticated-users"))
    assert [stranger.get(at).status_code, stranger.get(other).status_code, guest.get(at).status_code] == [200, 403, 403]


def test_a_requester_cannot_answer_or_see_requests(admin, guest, stranger, at):
    assert refusal(guest.put(f"{at}/requestAccess"), 401)
    data(stranger.put(f"{at}/requestAccess"))
    assert "not permitted" in refusal(stranger.put(f"{at}/grantAccess/{stranger.identifier}"), 401)
    assert "not permitted" in refusal(stranger.get(f"{at}/listRequests"), 401)
    assert waiting(admin, at) == [stranger.identifier]


def test_an_unknown_assignee_is_named(admin, at):
    assert "'@nobody' not found" in refusal(admin.put(f"{at}/grantAccess/@nobody"), 400)


def test_requests_are_turned_off_with_the_next_release(admin, stranger, dataset, at):
    data(admin.put(f"access/{dataset}/allowAccessRequest", content="false"))
    data(stranger.put(f"{at}/requestAccess"))
    admin.publish(dataset, "minor")
    assert "not accepted" in refusal(admin.create_user().put(f"{at}/requestAccess"), 400)


def test_an_unpublished_or_embargoed_file_cannot_be_requested(admin, stranger, dataset, file, at):
    unpublished = admin.add_file(dataset, restrict=True)
    assert "only to a published" in refusal(stranger.put(f"access/datafile/{unpublished}/requestAccess"), 400)
    data(embargo(admin, dataset, [file]))
    assert "embargo until 2999-01-01" in refusal(stranger.put(f"{at}/requestAccess"), 400)
