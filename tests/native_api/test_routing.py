import pytest

from tests.support.api import data, refusal
from tests.support.bodies import dataverse_body

SPELLINGS = [
    "/api/dataverses/root",
    "/api/dataverses/root/",
    "/api/v1/dataverses/root",
    "/api//dataverses/root",
    "//api//v1//dataverses//root//",
]


@pytest.mark.parametrize("path", SPELLINGS)
def test_every_spelling_of_a_route_answers_without_a_redirect(admin, path):
    assert data(admin.get(admin.url + path))["alias"] == "root"
    assert data(admin.post(admin.url + path, json=dataverse_body("lab")), 201)["alias"] == "lab"


def test_v1_is_a_version_only_straight_after_api(admin):
    admin.create_dataverse(alias="v1")
    assert data(admin.get("v1/dataverses/v1"))["alias"] == "v1"


@pytest.mark.parametrize("method", ["GET", "POST", "DELETE"])
@pytest.mark.parametrize("path", ["", "v1", "v2/info/version", "nothing", "admin/nothing", "datasets/1/a%0Ab"])
def test_an_unknown_route_is_refused_in_the_envelope(admin, method, path):
    assert "does not exist" in refusal(admin.request(method, path), 404)


def test_a_routing_error_names_the_request_but_not_its_key(admin, guest):
    answer = guest.get("nothing", params={"key": admin.token}).json()
    assert (answer["code"], answer["requestMethod"], answer["requestUrl"]) == (404, "GET", f"{guest.url}/api/nothing")


@pytest.mark.parametrize("method", ["POST", "PATCH", "PROPFIND"])
@pytest.mark.parametrize("path", ["info/version", "openapi", "docs"])
def test_a_wrong_method_is_told_the_right_ones(guest, method, path):
    response = guest.request(method, path)
    assert "method" in refusal(response, 405).lower()
    assert "GET" in response.headers["Allow"]


@pytest.mark.parametrize("accept", ["application/ld+json", "text/html", "nonsense"])
def test_the_answer_is_json_whatever_is_accepted(guest, accept):
    response = guest.get("info/version", headers={"Accept": accept}, params={"format": "original"})
    assert (response.headers["Content-Type"], data(response)["version"]) == ("application/json", "6.8")


@pytest.mark.parametrize("path", ["dataverses/a%00b", "dataverses/root?key=%00", "builtin-users/%00/api-token"])
def test_a_nul_in_the_address_is_refused(guest, path):
    assert "NUL" in refusal(guest.get(path), 400)


@pytest.mark.parametrize("headers", [{}, {"Content-Type": "text/plain; charset=utf-8"}])
def test_too_many_parameters_are_refused(guest, headers):
    assert "could not be read" in refusal(guest.get("info/version?" + "a=1&" * 1001, headers=headers), 400)


def test_a_fault_of_the_server_keeps_its_details_in_the_log(guest, monkeypatch, caplog):
    def fail(*arguments):
        raise RuntimeError("inner workings")

    monkeypatch.setattr("apps.native_api.resources.dataverses.access_dataverse", fail)
    assert "inner workings" not in refusal(guest.get("dataverses/root"), 500)
    assert "inner workings" in caplog.text


def test_the_version_names_this_product_as_its_build(guest):
    assert data(guest.get("info/version"))["build"].startswith("dataverse-py ")
