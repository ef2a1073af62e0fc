from datetime import timedelta

import pytest
from django.utils import timezone

from apps.datasets.models import PreviewLink
from tests.support.access import assignments, create_role, grant, user_with
from tests.support.api import data, refusal
from tests.support.files import deaccession


def reviewer_of(admin, dataset, **params):
    return admin.using(data(admin.post(f"datasets/{dataset}/privateUrl", params=params))["token"])


def test_the_link_leads_a_guest_to_the_draft(admin, guest):
    dataset = admin.create_dataset(title="Under review")
    created = data(admin.post(f"datasets/{dataset}/privateUrl"))
    assert data(admin.get(f"datasets/{dataset}/previewUrl")) == created
    for link in (created["link"], created["link"].replace("previewurl", "privateurl")):
        assert "<h1>Under review</h1>" in guest.get(link, follow_redirects=True).text
    assert "already exists" in refusal(admin.post(f"datasets/{dataset}/previewUrl"), 403)
    assert guest.get(f"{guest.url}/previewurl.xhtml?token={admin.token}").status_code == 404


def test_the_token_reads_one_draft_and_its_files_and_nothing_else(admin, guest):
    lab = admin.create_dataverse(published=False)
    dataset, other = admin.create_dataset(lab), admin.create_dataset(lab)
    own, foreign = admin.add_file(dataset, content=b"for review", restrict=True), admin.add_file(other)
    for group in (":authenticated-users", ":AllUsers"):
        grant(admin, group, "admin", lab)
    reviewer = reviewer_of(admin, dataset)
    assert guest.get(f"access/datafile/{own}", params={"key": reviewer.token}).content == b"for review"
    assert lab not in reviewer.get(f"datasets/{dataset}?returnOwners=true").text
    refusal(reviewer.get(f"access/datafile/{foreign}"), 403)
    for path in (f"datasets/{other}", f"dataverses/{lab}", f"dataverses/{lab}/contents", "users/:me"):
        refusal(reviewer.get(path), 401)


def test_the_token_does_not_open_a_withdrawn_version(admin, guest):
    dataset = admin.create_dataset(notesText="Retracted")
    file = admin.add_file(dataset, "Retracted.txt")
    pid = admin.publish(dataset)["datasetPersistentId"]
    data(deaccession(admin, dataset, "1.0"))
    admin.edit(dataset, notesText="Corrected")
    data(admin.delete(f"files/{file}"))
    reviewer, at = reviewer_of(admin, dataset), f"datasets/{dataset}/versions"
    routes = [f"{at}/1.0{below}?includeDeaccessioned=true" for below in ("", "/metadata", "/files", "/compare/:draft")]
    for route in (*routes, at, f"datasets/export?exporter=dataverse_json&version=1.0&persistentId={pid}"):
        assert ["Retracted" in api.get(route).text for api in (admin, reviewer)] == [True, False], route
    assert [version["versionState"] for version in data(reviewer.get(at))] == ["DRAFT"]
    for part in ("1.0", "1.0&tab=metadata", "DRAFT&tab=versions"):
        page = guest.get(f"{guest.url}/dataset.xhtml?id={dataset}&previewToken={reviewer.token}&version={part}")
        assert (page.status_code, "Retracted" in page.text) == (200, False), part


ENDINGS = {
    "deleting it": lambda admin, at: admin.delete(f"{at}/privateUrl"),
    "publishing": lambda admin, at: admin.post(f"{at}/actions/:publish?type=major"),
    "deleting the draft": lambda admin, at: admin.delete(f"{at}/versions/:draft"),
    "revoking its role": lambda admin, at: admin.delete(
        f"{at}/assignments/{data(admin.get(f'{at}/privateUrl'))['roleAssignment']['id']}"
    ),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_ended_token_does_not_open_the_next_draft(admin, ending):
    dataset = admin.create_dataset()
    admin.publish(dataset)
    admin.edit(dataset, title="Second")
    reviewer, draft = reviewer_of(admin, dataset), f"datasets/{dataset}/versions/:draft"
    data(reviewer.get(draft))
    data(ENDINGS[ending](admin, f"datasets/{dataset}"))
    assert f"!{dataset}" not in [found["assignee"] for found in data(admin.get(assignments(dataset)))]
    refusal(admin.get(f"datasets/{dataset}/privateUrl"), 404)
    admin.edit(dataset, title="Third")
    data(reviewer_of(admin, dataset).get(draft))
    assert refusal(reviewer.get(draft), 401) == "Bad API key"


def test_the_token_ends_with_its_dataset(admin):
    dataset = admin.create_dataset()
    reviewer = reviewer_of(admin, dataset)
    data(admin.delete(f"datasets/{dataset}"))
    assert refusal(reviewer.get("dataverses/root"), 401) == "Bad API key"


def test_only_a_draft_gets_one(admin):
    dataset = admin.create_dataset()
    admin.publish(dataset)
    assert "not a draft" in refusal(admin.post(f"datasets/{dataset}/privateUrl"), 403)
    refusal(admin.delete(f"datasets/{dataset}/privateUrl"), 404)


def test_an_expired_token_is_refused_and_can_be_replaced(admin, guest):
    dataset = admin.create_dataset()
    reviewer = reviewer_of(admin, dataset, expiresAt="2999-01-01T12:00:00+02:00")
    shown = data(admin.get(f"datasets/{dataset}/privateUrl"))
    assert shown["expiresAt"] == "2999-01-01T10:00:00Z"
    data(reviewer.get(f"datasets/{dataset}"))
    PreviewLink.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert "expired" in refusal(reviewer.get(f"datasets/{dataset}"), 401)
    assert guest.get(shown["link"]).status_code == 404
    data(reviewer_of(admin, dataset).get(f"datasets/{dataset}"))


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"expiresAt": "2001-01-01"}, "future"),
        ({"expiresAt": "soon"}, "expiresAt"),
        ({"expiresAt": "9999-12-31T23:59:59-14:00"}, "expiresAt"),
        ({"anonymizedAccess": "true"}, "not supported"),
    ],
)
def test_a_bad_request_makes_none(admin, params, cause):
    path = f"datasets/{admin.create_dataset()}/privateUrl"
    assert cause in refusal(admin.post(path, params=params), 400)
    refusal(admin.get(path), 404)


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_a_manager_who_cannot_read_the_draft_gets_no_token(admin, method):
    dataset = admin.create_dataset()
    manager = user_with(admin, create_role(admin, "root", "ManageDatasetPermissions")["alias"], dataset)
    token = reviewer_of(admin, dataset).token
    assert "do not hold" in refusal(manager.request(method, f"datasets/{dataset}/privateUrl"), 401)
    assert token not in str(data(manager.get(assignments(dataset))))
