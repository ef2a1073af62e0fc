import re

from playwright.sync_api import expect

from tests.support.api import data, refusal
from tests.support.browser import screenshot


def pick(page, field, typed, choice):
    page.locator(f".field-{field} .select2-selection").click()
    with page.expect_response(lambda response: f"term={typed}" in response.url):
        page.locator(".select2-search__field").fill(typed)
    expect(page.locator(".loading-results")).to_have_count(0)
    screenshot(page, f"round-4-pick-{field}")
    page.locator(".select2-results__options--nested").get_by_text(choice).click()


def test_an_operator_signs_in_finds_a_user_grants_a_role_and_changes_a_setting(fresh, page):
    site = fresh.start()
    user, _ = site.admin.create_user("tidewatcher"), site.admin.create_user("bystander")
    dataset = site.admin.create_dataset(site.admin.create_dataverse(alias="coast"))
    refusal(user.get(f"datasets/{dataset}"), 401)

    page.goto(f"{site.url}/admin")
    page.get_by_label("Username").fill("dataverseAdmin")
    page.get_by_label("Password").fill(re.search(r"Password: +(\S+)", site.log)[1])
    screenshot(page, "round-1-sign-in")
    page.get_by_role("button", name="Log in").click()
    expect(page.get_by_role("heading", name="Administration")).to_be_visible()
    screenshot(page, "round-2-home")

    page.get_by_role("link", name="Users", exact=True).click()
    page.locator("#searchbar").fill("tidew")
    page.get_by_role("button", name="Search").click()
    expect(page.locator("#result_list tbody tr")).to_have_count(1)
    screenshot(page, "round-3-find-user")
    page.get_by_role("link", name="tidewatcher").click()
    expect(page.get_by_label("Email")).to_have_value(data(user.get("users/:me"))["email"])

    page.get_by_role("link", name="Grant a role").click()
    pick(page, "role", "cura", "Curator")
    pick(page, "node", "gauge", "Tide gauge readings")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".messagelist .success")).to_contain_text("@tidewatcher as Curator")
    screenshot(page, "round-5-granted")
    assignments = data(site.admin.get("admin/assignments/assignees/@tidewatcher"))
    assert [(held["_roleAlias"], held["definitionPointId"]) for held in assignments] == [("curator", dataset)]
    assert data(user.get(f"datasets/{dataset}"))["id"] == dataset

    page.get_by_role("link", name="Settings", exact=True).click()
    page.get_by_role("link", name=":MaxFileUploadSizeInBytes").click()
    page.get_by_label("Value").fill("2 GB")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".errorlist")).to_contain_text("must be a whole number")
    screenshot(page, "round-6-setting-refused")
    page.get_by_label("Value").fill("2000000000")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".messagelist .success")).to_be_visible()
    screenshot(page, "round-7-settings")
    assert data(site.admin.get("admin/settings"))[":MaxFileUploadSizeInBytes"] == "2000000000"
    events = [(event["actor"], event["verb"]) for event in data(site.admin.get("admin/events"))[:2]]
    assert events == [("@dataverseAdmin", "updated"), ("@dataverseAdmin", "role_granted")]

    assert page.goto(f"{site.url}/api/users/:me").json() == site.guest.get("users/:me").json()
