import re

import pytest

from apps.udata_api.urls import ROUTES
from tests.support.servers import REPOSITORY
from tests.support.udata import Udata


def test_a_route_answers_with_or_without_its_slash(guest):
    assert {guest.get(f"1/organizations{end}").status_code for end in ("", "/")} == {200}


def test_errors_have_udatas_shape(public, outsider, org, guest):
    assert set(public.get("nothing", 404)) == set(public.get("2/nothing", 404)) == {"message"}
    assert "GET, POST" in public.call("PATCH", "organizations", 405)["message"]
    assert public.put(f"organizations/{org}", 401, name="Mine")
    assert public.get(f"organizations/{org}/membership", 401)
    assert outsider.put(f"organizations/{org}", 403, name="Mine")
    assert Udata(guest.using("wrong")).get("organizations", 401) == {"message": "Bad API key"}
    assert guest.get("v1/nothing").json()["status"] == "ERROR"


def test_each_problem_is_under_its_field(head):
    errors = head.post("organizations", 400, name=[], url="nowhere", extras=3)["errors"]
    assert set(errors) == {"name", "description", "url", "extras"}
    assert errors["description"] == ["This field is required."]


@pytest.mark.parametrize("body", [b"[]", b"{", b'{"name": "\\ud800"}', b'{"name": "a\\u0000"}', b"\xff", b"[" * 5000])
def test_a_body_that_cannot_be_read_is_refused(head, body):
    head.call("POST", "organizations", 400, content=body)


def test_a_page_of_another_site_may_send_the_headers(guest):
    asked = {"Origin": "https://example.org", "Access-Control-Request-Method": "PUT"}
    allowed = guest.options("1/organizations/", headers=asked).headers["Access-Control-Allow-Headers"]
    assert {"x-api-key", "x-fields"} <= set(allowed.split(", "))


def test_a_mask_picks_keys_at_any_depth(public, head, org):
    picked = {"data": [{"slug": org, "members": [{"user": {"slug": head.name}}]}], "total": 1}
    for mask in ("data{slug,members{user{slug}}},total", "{ total, data { members{user{slug}}, slug, unknown } }"):
        assert public.get("organizations", mask=mask) == picked
    whole = public.get(f"organizations/{org}")
    assert public.get(f"organizations/{org}", mask="members{role},*") == whole | {"members": [{"role": "admin"}]}
    assert public.get("organizations/roles", mask="id") == [{"id": "admin"}, {"id": "editor"}]


@pytest.mark.parametrize("mask", ["a{b", "a}", "{{a}}", "a,{b}", "a{" * 100 + "}" * 100])
def test_a_bad_mask_stops_a_write(head, public, mask):
    refusal = head.call("POST", "organizations", 400, mask=mask, json={"name": "New", "description": "New."})
    assert "Mask parse error" in refusal["message"]
    assert public.get("organizations")["total"] == 0


def test_pages_link_to_each_other_and_keep_the_filters(head, public, guest):
    for name in ("Sea c", "Sea a", "Land", "Sea b"):
        head.new_organization(name=name)
    first = public.get("organizations", q="sea", sort="name", page_size=2, key=head.api.token)
    assert first["next_page"].startswith(f"{guest.url}/api/1/organizations/?")
    assert head.api.token not in first["next_page"]
    second = public.get(first["next_page"])
    assert [one["name"] for one in first["data"] + second["data"]] == ["Sea a", "Sea b", "Sea c"]
    assert (first["previous_page"], second["next_page"], second["page"], second["total"]) == (None, None, 2, 3)
    assert public.listed(second["previous_page"], "name") == ["Sea a", "Sea b"]
    assert public.listed("organizations", "name", page=2**31 - 1, page_size=1000) == []


@pytest.mark.parametrize(
    "query", [{"page": 0}, {"page": "x"}, {"page": 10**30}, {"page_size": -1}, {"page_size": 1001}, {"sort": "size"}]
)
def test_a_bad_parameter_is_named(public, query):
    for path in ("organizations", "datasets", "reuses", "discussions"):
        assert set(public.get(path, 400, **query)["errors"]) == set(query)


ODD_VALUES = [None, True, -1, 1e300, 10**25, "", " ", "x" * 100_001, "0001-01-01T00:00:00+23:00", [], [None], [[]], {}]
ODD_VALUES += [{"id": {}}, {"a": 1e300}, {"start": 5, "zones": "a", "geom": [], "name": [], "value": {}}]


def test_no_value_of_any_field_is_a_server_error(head, org):
    dataset = head.new_dataset(org, private=True)
    reuse, link = head.new_reuse(), head.new_link(dataset)
    for path in (
        f"organizations/{org}",
        f"datasets/{dataset['id']}/resources/{link['id']}",
        f"reuses/{reuse['id']}",
        f"datasets/{dataset['id']}",
    ):
        keys = set(head.get(path)) - {"slug"}
        for value in ODD_VALUES:
            # All at once finds which fields take the value. Those are then sent without the others.
            refused = head.send("PUT", path, json=dict.fromkeys(keys, value))
            assert refused.status_code == 400, (path, value, refused.text)
            taken = keys - set(refused.json()["errors"]) - {"organization", "filetype"}
            assert head.send("PUT", path, json=dict.fromkeys(taken, value)).status_code < 500, (path, value)
        head.get(path)


def test_the_manual_lists_every_route():
    def plain(path):
        return re.sub(r"<\w+>|[A-Z]{2,}", "*", path).rstrip("/")

    manual = (REPOSITORY / "docs/udata.md").read_text()
    listed = {plain(path) for path in re.findall(r"`/api/([12]/[^`?]+)`", manual)}
    assert {plain(str(route.pattern)) for route in ROUTES} - listed == set()
