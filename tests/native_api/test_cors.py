import pytest

ORIGIN = {"Origin": "https://app.example.org"}


@pytest.mark.parametrize("path", ["datasets/1/versions/:draft", "v1//datasets/1/add/"])
def test_a_preflight_allows_the_key_without_needing_it(guest, path):
    asked = {"Access-Control-Request-Method": "PUT", "Access-Control-Request-Headers": "x-dataverse-key"}
    response = guest.options(path, headers=ORIGIN | asked)
    assert (response.status_code, response.headers["Access-Control-Allow-Origin"]) == (200, "*")
    assert "PUT" in response.headers["Access-Control-Allow-Methods"]
    assert {"x-dataverse-key", "content-type"} <= set(response.headers["Access-Control-Allow-Headers"].split(", "))


@pytest.mark.parametrize(("path", "status"), [("info/version", 200), ("users/:me", 401), ("nothing", 404)])
def test_any_page_may_read_answers_and_refusals_but_not_with_cookies(guest, path, status):
    response = guest.get(path, headers=ORIGIN)
    assert (response.status_code, response.headers["Access-Control-Allow-Origin"]) == (status, "*")
    assert "Content-Disposition" in response.headers["Access-Control-Expose-Headers"]
    assert "Access-Control-Allow-Credentials" not in response.headers
