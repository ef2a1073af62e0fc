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
    violations = Axe().run(page).response["violations"]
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
    slow = {"offline": False, "latency": 0, "downloadThroughput": -1, "uploadThroughput": 50_000}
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
