"""Filters and paging on the lists that grow."""

import pytest

from tests.support.api import data, refusal

USERS, EVENTS, CONTENTS = "admin/authenticatedUsers", "admin/events", "dataverses/root/contents"
MOMENTS = [(USERS, "createdAfter"), (EVENTS, "since"), (EVENTS, "until"), (CONTENTS, "createdAfter")]


def listed(api, path, key, query=""):
    return [item[key] for item in data(api.get(f"{path}?{query}"))]


def test_users_are_filtered(admin):
    for name in ("ann_a", "annxa", "bob"):
        admin.create_user(name)
    data(admin.post(f"{USERS}/bob/deactivate"))
    expected = {
        "searchTerm=ANN": ["@ann_a", "@annxa"],
        "searchTerm=n_a": ["@ann_a"],
        "searchTerm=%25": [],
        "searchTerm=bob@example": ["@bob"],
        "superuser=true": ["@dataverseAdmin"],
        "deactivated=True": ["@bob"],
        "superuser=false&deactivated=false&offset=1": ["@annxa"],
        "provider=builtin&createdAfter=2000-01-01&limit=1": ["@dataverseAdmin"],
        "provider=other": [],
        "createdAfter=2999-01-01T00:00:00Z": [],
    }
    assert {query: listed(admin, USERS, "identifier", query) for query in expected} == expected


def test_events_are_filtered_newest_first(admin, stranger):
    dataset = admin.create_dataset()
    admin.publish(dataset)
    data(stranger.delete("users/token"))
    about = f"subjectType=dataset&subjectId={dataset}"
    expected = {
        about: ["published", "role_granted", "created"],
        f"{about}&verb=created": ["created"],
        f"{about}&since=2000-01-01&until=2999-01-01&limit=1": ["published"],
        f"actor={stranger.identifier}": ["token_deleted", "token_issued"],
        "subjectId=0": [],
        "since=2999-01-01": [],
        "until=2000-01-01T00:00:00%2B01:00": [],
    }
    assert {query: listed(admin, EVENTS, "verb", query) for query in expected} == expected


def test_contents_are_filtered_within_what_the_caller_may_see(admin, guest):
    draft, released = admin.create_dataset(), admin.create_dataset()
    admin.publish(released)
    lab = data(admin.get(f"dataverses/{admin.create_dataverse()}"))["id"]
    expected = {
        "": [lab, draft, released],
        "type=dataverse": [lab],
        "type=dataset&published=true": [released],
        "published=false": [draft],
        "publishedAfter=2000-01-01": [lab, released],
        "createdAfter=2999-01-01": [],
    }
    assert {query: listed(admin, CONTENTS, "id", query) for query in expected} == expected
    assert listed(guest, CONTENTS, "id", "published=false") == []
    assert listed(guest, CONTENTS, "id", "offset=1&limit=1") == [released]


@pytest.mark.parametrize("path", [USERS, EVENTS, CONTENTS, "admin/assignments/assignees/@dataverseAdmin"])
def test_pages_add_up_to_the_whole_list(admin, path):
    for _ in range(3):
        admin.create_user()
        admin.create_dataverse()
    whole = listed(admin, path, "id")
    pages = [listed(admin, path, "id", f"limit=2&offset={start}") for start in range(0, len(whole) + 2, 2)]
    assert pages[0] == whole[:2]
    assert [item for page in pages for item in page] == whole


@pytest.mark.parametrize(
    ("path", "name", "value"),
    [
        (USERS, "superuser", "maybe"),
        (USERS, "limit", "-1"),
        (USERS, "limit", "10001"),
        (USERS, "offset", "9" * 30),
        (EVENTS, "verb", "sang"),
        (EVENTS, "subjectId", "one"),
        (EVENTS, "subjectId", "9" * 30),
        (CONTENTS, "type", "file"),
        (CONTENTS, "published", "2"),
        (CONTENTS, "publishedAfter", "2020-02-30"),
        *((path, name, "yesterday") for path, name in MOMENTS),
        *((path, name, "0001-01-01T00:00:00+14:00") for path, name in MOMENTS),
        (CONTENTS, "publishedAfter", "9999-12-31T23:59:59-14:00"),
        (EVENTS, "since", "2020-01-01T00:00:00+99:00"),
    ],
)
def test_a_bad_value_is_refused_by_name(admin, path, name, value):
    assert name in refusal(admin.get(path, params={name: value}), 400)


def test_an_offset_of_any_size_is_understood(admin):
    assert listed(admin, USERS, "identifier", "createdAfter=2000-01-01T00:00:00%2B23:00") == ["@dataverseAdmin"]
