"""The public pages in Chromium, on a live server."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.api import data, unique
from tests.support.browser import screenshot
from tests.support.ckan import Ckan
from tests.support.files import deaccession
from tests.support.pictures import picture
from tests.support.search import keywords, published
from tests.support.servers import wait_until
from tests.support.visitors import landing

TABLE = b"pier,level\nNorth,1.5\nSouth,2.5\n"
DESKTOP, PHONE = {"width": 1366, "height": 800}, {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def word():
    return unique("tide")


@pytest.fixture(scope="module")
def addresses(live, word):
    admin, ckan = live.admin, Ckan(live.admin)
    lab = admin.create_dataverse(description="Readings from the **coast**.")
    dataset = published(admin, lab, title=f"{word} levels", subject=["Physics"], keyword=keywords("sea" * 40))
    published(admin, lab, title=f"{word} songs", subject=["Arts and Humanities"])
    files = {
        "table": admin.add_file(dataset, "levels.csv", TABLE),
        "text": admin.add_file(dataset, f"{'long' * 50}.txt", b"wide " * 500, directoryLabel="notes"),
        "image": admin.add_file(dataset, "map.png", picture(size=(900, 300))),
        "restricted": admin.add_file(dataset, restrict=True),
    }
    admin.publish(dataset)
    withdrawn = published(admin, lab)
    data(deaccession(admin, withdrawn, "1.0"))
    topic = ckan.group_create(name=unique("topic"))["name"]
    reuse = {
        "title": word,
        "description": "A map.",
        "url": "https://example.org/map",
        "type": "idea",
        "topic": "others",
    }
    made = admin.post("1/reuses/", json=reuse, headers={"X-API-KEY": admin.token}).raise_for_status().json()
    wait_until(lambda: admin.get(f"files/{files['table']}/dataTables").is_success, "the table's description")
    paths = {
        "home": "/",
        "search": f"/search?q={word}&fq=subject_ss:Physics",
        "about": "/about",
        "dataverse": f"/dataverse/{lab}",
        "topic": f"/group/{topic}",
        "user": "/users/dataverseAdmin",
        **{f"dataset-{tab}": landing(admin, dataset, tab=tab) for tab in ("files", "metadata", "terms", "versions")},
        "folder": landing(admin, dataset, folder="notes"),
        **{f"file-{kind}": f"/file.xhtml?fileId={file}" for kind, file in files.items()},
        "tombstone": landing(admin, withdrawn),
        "invitation": "/invitation?token=unknown",
        "error": "/nothing",
    }
    private = data(admin.post(f"datasets/{admin.create_dataset(lab)}/privateUrl"))["link"]
    return {name: live.url + path for name, path in paths.items()} | {"reuse": made["page"], "private-url": private}


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_guest_finds_a_dataset_by_search_and_a_facet_and_downloads_its_file(page, addresses, word, size):
    page.set_viewport_size(size)
    page.goto(addresses["home"])
    page.get_by_role("searchbox").fill(word)
    page.keyboard.press("Enter")
    expect(page.locator(".hits > li")).to_have_count(2)
    if size is PHONE:
        page.locator(".facets > summary").click()
    page.locator(".facet a", has_text="Physics").press("Enter")
    expect(page.locator(".hits > li")).to_have_count(1)
    page.get_by_role("link", name=f"{word} levels").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download levels.csv").click()
    assert (download.value.suggested_filename, download.value.path().read_bytes()) == ("levels.csv", TABLE)
    assert page.context.cookies() == []


def test_every_page_is_accessible_fits_a_phone_and_keeps_to_its_policy(page, live, addresses):
    axe, faults = Axe(), []
    page.on("request", lambda request: request.url.startswith(live.url) or faults.append(request.url))
    for name, address in addresses.items():
        page.set_viewport_size(DESKTOP)
        said = []
        page.on("console", said.append)
        page.goto(address)
        faults += [message.text for message in said if "Content Security Policy" in message.text]
        for size in (DESKTOP, PHONE):
            page.set_viewport_size(size)
            # Preloading would have axe fetch the style sheets again, for rules that are experimental.
            found = axe.run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
            faults += [(name, size["width"], one["id"], one["nodes"][0]["html"]) for one in found]
            if page.evaluate("document.documentElement.scrollWidth") > size["width"]:
                faults.append((name, "scrolls sideways"))
            screenshot(page, f"{name}-{size['width']}")
    assert faults == []
