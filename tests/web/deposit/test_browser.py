"""The pages for depositors in Chromium, against a live server."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.access import grant, provider_body
from tests.support.api import PASSWORD, data, unique
from tests.support.bodies import values_of
from tests.support.browser import screenshot
from tests.users.issuer import CLIENT, running_issuer

TABLE = b"pier,level\nnorth,1.25\nsouth,1.5\n"
expect.set_options(timeout=60_000)


def inspect(page, name):
    """No serious fault of accessibility, and nothing wider than a phone."""
    violations = Axe().run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
    serious = [one for one in violations if one["impact"] in ("serious", "critical")]
    assert [(one["id"], one["nodes"][0]["html"]) for one in serious] == [], name
    screenshot(page, f"deposit-{name}")
    desktop = page.viewport_size
    page.set_viewport_size({"width": 375, "height": 720})
    screenshot(page, f"deposit-{name}-phone")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375, name
    page.set_viewport_size(desktop)


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role("main").get_by_role(role, name=name, exact=True).click()


def sign_in(page, site, user, destination="/mydata"):
    page.goto(f"{site.url}/login?next={destination}")
    page.get_by_label("Username").fill(user.identifier[1:])
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")


def chosen(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


@pytest.fixture
def lab(live):
    return live.admin.create_dataverse(name="Coastal Observatory", affiliation="Coast Institute")


@pytest.fixture
def depositor(live, lab):
    user = live.admin.create_user(password=PASSWORD)
    grant(live.admin, user.identifier, "dsContributor", lab)
    return user


def test_a_new_user_publishes_a_dataset_that_a_guest_finds_and_downloads(live, page, lab, depositor):
    data(live.admin.put(f"dataverses/{lab}/defaultContributorRole/curator"))
    word = unique("survey")
    page.goto(f"{live.url}/deposit")
    press(page, "Sign in", "link")
    page.get_by_label("Username").fill(depositor.identifier[1:])
    page.get_by_label("Password").fill("a wrong guess")
    press(page, "Sign in")
    inspect(page, "sign-in-refused")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    inspect(page, "choose")

    press(page, "Coastal Observatory", "link")
    inspect(page, "create")
    page.locator("[name=title]").fill(f"Tide gauge readings, {word}")
    page.get_by_role("button", name="Add another Author").click()
    expect(page.get_by_label("Author Name").nth(1)).to_be_focused()
    page.keyboard.type("Harbour Survey Group")
    page.get_by_label("Description Date").fill("last spring")
    press(page, "Save and add files")
    expect(page.get_by_role("alert")).to_be_focused()
    inspect(page, "create-refused")
    page.get_by_role("link", name="Description Text is required.").click()
    page.keyboard.type("Hourly sea levels at two piers.")
    page.get_by_label("Description Date").fill("2024-05")
    page.get_by_label("Earth and Environmental Sciences").check()
    press(page, "Save and add files")

    page.get_by_label("Folder", exact=True).fill("raw")
    files = [chosen("levels.csv", TABLE), chosen("sonar.bin", bytes(3 * 2**20)), chosen("what?.txt", b"?")]
    page.get_by_label("File", exact=True).set_input_files(files)
    page.get_by_role("button", name="Upload").click()
    expect(page.locator("#listing .row-title")).to_have_text(["raw/levels.csv", "raw/sonar.bin"])
    expect(page.locator("#transfers .outcome")).to_contain_text(["Added levels.csv", "Added sonar.bin", "cannot hold"])
    inspect(page, "files")

    press(page, "Publish", "link")
    inspect(page, "publish")
    press(page, "Publish")
    expect(page.get_by_text("Version 1.0 is published.")).to_be_visible()
    expect(page.get_by_text("Harbour Survey Group").first).to_be_visible()
    screenshot(page, "deposit-published")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_text("You are signed out.")).to_be_visible()

    page.goto(live.url)
    page.get_by_role("searchbox").fill(word)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    press(page, re.compile("^Earth and Environmental Sciences"), "link")
    assert "fq=" in page.url
    press(page, f"Tide gauge readings, {word}", "link")
    press(page, "Folder raw", "link")
    with page.expect_download() as download:
        page.get_by_role("link", name=re.compile("Download.*levels.csv")).click()
    assert (download.value.suggested_filename, download.value.path().read_bytes()) == ("levels.csv", TABLE)


def test_the_other_pages_are_accessible_with_their_errors_too(live, page, lab, depositor):
    data(live.admin.post(f"dataverses/{lab}/metadatablocks", json=["geospatial"]))
    revised = depositor.create_dataset(lab, title="Sediment cores from the outer harbour")
    live.admin.publish(revised)
    depositor.edit(revised, title="Sediment cores from the outer harbour, 2019 to 2023", language=["English"])
    draft = depositor.create_dataset(lab)
    depositor.add_file(draft, "levels.csv", TABLE, description="One row for each pier.", restrict=True)
    sign_in(page, live, depositor, "/account")
    page.get_by_text("Show the token").click()
    inspect(page, "account")
    press(page, "Change the password")
    expect(page.get_by_label("Present password")).to_be_focused()
    inspect(page, "account-refused")

    page.goto(f"{live.url}/edit/{revised}")
    inspect(page, "edit")
    page.goto(f"{live.url}/edit/{draft}/files")
    press(page, "Upload")
    inspect(page, "files-refused")
    page.get_by_label("levels.csv").check()
    press(page, "Remove")
    inspect(page, "remove-files")
    press(page, "Cancel", "link")
    press(page, "Edit levels.csv", "link")
    page.get_by_label("File name").fill("a:b")
    press(page, "Save")
    inspect(page, "file-refused")
    for step in ("delete", "submit"):
        page.goto(f"{live.url}/edit/{draft}/{step}")
        inspect(page, step)
    press(page, "Submit for review")

    grant(live.admin, depositor.identifier, "curator", lab)
    for name, path in {"review": "mydata/review", "publish-again": f"edit/{revised}/publish", "out": "logout"}.items():
        page.goto(f"{live.url}/{path}")
        inspect(page, name)
    page.goto(f"{live.url}/edit/{draft}/return")
    press(page, "Return to author")
    inspect(page, "return-refused")
    page.get_by_role("textbox").fill("Please name the piers.")
    press(page, "Return to author")
    page.goto(f"{live.url}/mydata")
    inspect(page, "my-data")


def test_an_upload_shows_its_progress_and_can_be_cancelled(live, page, lab, depositor):
    draft = depositor.create_dataset(lab)
    sign_in(page, live, depositor, f"/edit/{draft}/files")
    slow = {"offline": False, "latency": 0, "downloadThroughput": -1, "uploadThroughput": 10_000}
    page.context.new_cdp_session(page).send("Network.emulateNetworkConditions", slow)
    page.get_by_label("File", exact=True).set_input_files([chosen("long.bin", bytes(2**23)), chosen("a.txt", b"a")])
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_label("Upload of long.bin")).to_have_attribute("value", re.compile(r"^0\.\d+"))
    inspect(page, "uploading")
    page.get_by_role("button", name="Cancel").first.click()
    expect(page.locator("#listing .row-title")).to_have_text(["a.txt"])


def test_a_deposit_needs_neither_scripts_nor_a_mouse(live, page, lab, depositor):
    page = page.context.browser.new_page(java_script_enabled=False)

    def tab_to(selector):
        for _ in range(80):
            if page.locator(f"{selector}:focus").count():
                return
            page.keyboard.press("Tab")
        pytest.fail(f"The Tab key does not reach {selector}.")

    def enter():
        with page.expect_navigation():
            page.keyboard.press("Enter")

    page.goto(f"{live.url}/login?next=/deposit/{lab}")
    tab_to("[name=username]")
    page.keyboard.type(depositor.identifier[1:])
    page.keyboard.press("Tab")
    page.keyboard.type(PASSWORD)
    enter()
    tab_to("[name=title]")
    page.keyboard.type("Typed")
    tab_to("[name=':add'][value=author]")
    enter()
    expect(page.locator("[name='author/1/authorName']")).to_be_focused()
    page.keyboard.type("Pier Office")
    tab_to("textarea")
    page.keyboard.type("Levels.")
    tab_to("[name=subject]")
    page.keyboard.press("Space")
    tab_to("[name='keyword/0/keywordValue']")
    enter()  # saves, although other buttons come first
    tab_to("[name=file]")
    page.locator("[name=file]").set_input_files(chosen("levels.csv", TABLE))
    tab_to("#upload button")
    enter()

    version = depositor.version(int(page.url.split("/")[-2]))
    assert (values_of(version)["title"], values_of(version)["author"][1]) == ("Typed", {"authorName": "Pier Office"})
    assert [file["label"] for file in version["files"]] == ["levels.csv"]


def test_a_browser_signs_in_through_an_issuer(live, page):
    with running_issuer() as issuer:
        name = unique("visitor")
        issuer.id_token = {"preferred_username": name, "email": f"{name}@example.org"}
        body = provider_body("oidc", f"issuer: {issuer.url} | clientId: {CLIENT}", title="Campus ID")
        data(live.admin.post("admin/authenticationProviders", json=body), 201)
        try:
            page.goto(f"{live.url}/login?next=/account")
            inspect(page, "sign-in")
            press(page, "Continue with Campus ID", "link")
            expect(page.get_by_text(f"{name}@example.org")).to_be_visible()
        finally:
            data(live.admin.delete(f"admin/authenticationProviders/{body['id']}"))
    assert page.reload().status == 403
