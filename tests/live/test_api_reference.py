import re

from lxml import html


def test_the_reference_page_needs_nothing_from_another_host(live):
    page = live.guest.get("docs")
    assets = html.fromstring(page.text).xpath("//@src | //link/@href")

    assert page.status_code == 200
    assert not re.search(r"https?://", page.text)
    media_types = set()
    for asset in assets:
        assert asset.startswith("/static/")
        response = live.guest.get(live.url + asset)
        assert response.status_code == 200, asset
        media_types.add(response.headers["Content-Type"].partition(";")[0])
    assert media_types == {"text/css", "text/javascript", "image/png"}


def test_the_schema_that_the_page_loads_is_served(live):
    (address,) = re.findall(r'url: "(.+?)"', live.guest.get("docs").text)
    schema = live.guest.get(live.url + address, headers={"Accept": "application/json"}).json()
    assert "post" in schema["paths"]["/api/datasets/{dataset}/add"]
