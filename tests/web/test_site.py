import pytest
from lxml import etree

from apps.community.models.reuses import Reuse
from apps.operations import tallies
from apps.users.models import User
from apps.web.views import crawlers
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.files import deaccession
from tests.support.pictures import picture
from tests.support.search import hits, published
from tests.support.visitors import Visitor, href, landing, texts, words


def heading(page):
    return words(page.find(".//h1"))


def test_the_name_and_texts_come_from_the_settings(admin, visitor):
    given = {"InstallationName": "Coast Data", "InstallationDescription": "Of seas", "IntroText": "**Welcome**"}
    for name, value in (given | {"AboutText": "Since [then](/search)."}).items():
        admin.set_setting(f":{name}", value)
    home = visitor.read("/")
    assert (home.findtext(".//title"), texts(home, "brand"), texts(home, "lead")) == (
        "Coast Data",
        ["Coast Data"],
        ["Of seas"],
    )
    assert texts(home, "hero", "//strong") == ["Welcome"]
    assert href(visitor.read("/about"), "then") == "/search"


def test_the_custom_style_sheet_is_served_under_an_address_that_changes_with_it(admin, visitor):
    addresses = set()
    for css in (":root { --accent: teal }", "</style><b>"):
        admin.set_setting(":CustomCss", css)
        address = visitor.read("/").xpath("//link[@rel='stylesheet']/@href")[-1]
        response = visitor.get(address)
        assert (response.text, response.headers["Content-Type"]) == (css, "text/css; charset=utf-8")
        addresses.add(address)
    assert len(addresses) == 2


@pytest.mark.parametrize(
    "logo", ["/logos/navbar/a.png", "logos/navbar/a.png", "http://127.0.0.1:8080/logos/navbar/a.png"]
)
def test_the_logo_is_served_from_the_home_folder(admin, visitor, settings, tmp_path, logo):
    settings.HOME = tmp_path
    (tmp_path / "logos/navbar").mkdir(parents=True)
    for name in ("logos/navbar/a.png", "outside.png"):
        (tmp_path / name).write_bytes(picture())
    admin.set_setting(":LogoCustomizationFile", logo)
    assert visitor.get(visitor.read("/").find(".//img").get("src")).content == picture()
    assert visitor.get("/logos/%2E%2E/outside.png").status_code == 404


@pytest.mark.parametrize("logo", ["https://example.org/a.png", "//example.org/a.png", "/\\example.org/a.png"])
def test_a_picture_on_another_host_is_not_shown(admin, visitor, logo):
    admin.set_setting(":LogoCustomizationFile", logo)
    Ckan(admin).organization_create(name="seas", image_url=logo)
    assert visitor.read("/dataverse/seas").xpath("//img/@src") == ["/static/web/mark.svg"]


def test_an_uploaded_logo_shows(admin, visitor):
    Ckan(admin).organization_create(name="seas", files={"image_upload": ("a.png", picture())})
    (source,) = visitor.read("/organization/seas").xpath("//img[@class='picture']/@src")
    assert visitor.get(source).content == picture()


@pytest.mark.parametrize(
    ("layout", "parts"), [("1", [True, False, True]), ("2", [False, True, True]), ("3", [False, True, False])]
)
def test_the_home_page_has_three_layouts(admin, visitor, layout, parts):
    published(admin)
    admin.set_setting(":HomePageLayout", layout)
    home = visitor.read("/")
    assert [bool(texts(home, part)) for part in ("facets", "counts", "hits")] == parts


def test_the_links_that_the_apis_give_and_the_peers_addresses_resolve(admin, visitor):
    ckan = Ckan(admin)
    ckan.organization_create(name="seas", title="The seas")
    package = ckan.new_package("seas", name="tides", title="Tides")
    (dataset,), (dataverse,) = (hits(admin, type=kind) for kind in ("dataset", "dataverse"))
    expected = {
        "The seas": [dataverse["url"], "/dataverse.xhtml?alias=seas", "/organization/seas", "/organizations/seas/"],
        "Tides": [
            f"/citation?persistentId={dataset['global_id'].lower()}&version=1.0",
            f"/dataset.xhtml?id={dataset['entity_id']}",
            "/dataset/tides",
            f"/datasets/{package['id']}/",
        ],
        "Search": ["/dataset?q=tides", "/organization"],
        "Root": ["/dataverse.xhtml"],
    }
    for title, addresses in expected.items():
        assert {heading(visitor.read(address)) for address in addresses} == {title}


def test_the_pages_that_udata_names_resolve(admin, visitor):
    headers = {"X-API-KEY": admin.token}
    Ckan(admin).organization_create(name="seas", title="The seas")
    Ckan(admin).new_package("seas", title="Tides")
    given = {"title": "A map", "description": "Of tides.", "url": "https://example.org", "type": "idea"}
    reuse = admin.post("1/reuses/", json=given | {"topic": "others"}, headers=headers).raise_for_status().json()
    (dataset,) = admin.get("1/organizations/seas/datasets/").json()["data"]
    named = [dataset, dataset["organization"], reuse, reuse["owner"]]
    assert [heading(visitor.read(one["page"])) for one in named] == ["Tides", "The seas", "A map", "Dataverse Admin"]


def test_a_user_with_no_name_is_shown_by_username(admin, visitor):
    admin.create_user("nameless")
    User.objects.filter(username="nameless").update(first_name="", last_name="")
    assert heading(visitor.read("/user/nameless")) == "nameless"


def test_a_reuse_shows_with_the_datasets_that_may_be_seen_and_a_private_one_does_not(admin, visitor, stranger):
    public, owner = published(admin), User.objects.get(username=stranger.identifier[1:])
    for slug, private in (("map", False), ("plan", True)):
        shared = {"type": "idea", "creator": owner, "url": "https://example.org/map"}
        reuse = Reuse.objects.create(slug=slug, title=f"A {slug}", private=private, **shared)
        reuse.datasets.set([public, admin.create_dataset(title="Unfinished")])
    for address in (landing(admin, public), f"/users/{owner.username}"):
        assert texts(visitor.read(address), "reuses", "//a") == ["A map"]
    shown = visitor.read("/reuses/map")
    assert (texts(shown, "reuses", "//a"), href(shown, "Visit")) == (["Tide gauge readings"], "https://example.org/map")
    visitor.read("/reuses/plan", 404)
    assert heading(Visitor(stranger).read("/reuses/plan")) == "A plan"


@pytest.mark.parametrize("block_ids", [3, tallies.BLOCK_IDS])
def test_the_sitemap_lists_what_is_published_in_parts_and_robots_txt_names_it(admin, visitor, monkeypatch, block_ids):
    monkeypatch.setattr(tallies, "BLOCK_IDS", block_ids)
    monkeypatch.setattr(crawlers, "PART_SIZE", 2)
    lab, _ = admin.create_dataverse(), admin.create_dataverse(published=False)
    *public, withdrawn = (published(admin) for _ in range(4))
    admin.create_dataset()
    data(deaccession(admin, withdrawn, "1.0"))

    def listed(address):
        return [loc.text for loc in etree.fromstring(Visitor(admin).get(address).content).iter("{*}loc")]

    index = visitor.get("/robots.txt").text.rpartition("Sitemap: ")[2].strip()
    addresses = [address for part in listed(index) for address in listed(part)]
    paths = ["/", "/about", f"/dataverse/{lab}", *(f"/dataset.xhtml?persistentId={admin.pid(one)}" for one in public)]
    assert addresses == [visitor.url + path for path in paths]
    visitor.read("/sitemap-datasets-3.xml", 404)
