from unittest.mock import ANY

from apps.files.counting import write_counts
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.pictures import picture
from tests.udata_api import keys


def test_an_organization_is_created_and_found_by_id_or_slug(head, public):
    given = {"name": "École des Marées", "acronym": "EDM", "business_number_id": "13002526500013"}
    given |= {"description": "**Tides**", "url": "https://example.org", "extras": {"founded": 1901}}
    created = head.new_organization(**given)
    assert keys.missing(created, keys.ORGANIZATION) == []
    assert created.items() >= (given | {"slug": "ecole-des-marees", "deleted": None}).items()
    assert [(one["role"], one["user"]["slug"]) for one in created["members"]] == [("admin", head.name)]
    assert public.get(f"organizations/{created['id']}") == public.get(created["uri"])
    assert public.get(created["members"][0]["user"]["uri"])["organizations"][0]["id"] == created["id"]
    assert data(public.api.get("dataverses/ecole-des-marees"))["name"] == given["name"]
    public.get("organizations/root", 404)


def test_every_name_gets_a_slug_of_its_own(head, public):
    made = [head.new_organization(name=name) for name in ("Sea", "Sea", "海", "2030", "Root", "Roles")]
    assert [one["slug"] for one in made] == ["sea", "sea-1", "organization", "organization-2030", "root-1", "roles"]
    assert [public.get(one["uri"])["id"] for one in made] == [one["id"] for one in made]
    assert head.new_organization(slug="chosen")["slug"] == "chosen"


def test_an_update_changes_what_it_gives(head, org):
    path = f"organizations/{org}"
    before = head.put(path, acronym="OF", url="https://example.org")
    after = head.put(path, name="Harbour", url=None)
    assert keys.missing(after, keys.ORGANIZATION) == []
    assert after == before | {"name": "Harbour", "url": None, "last_modified": ANY}
    assert after["last_modified"] > before["last_modified"]
    assert head.put(path, **after) == after | {"last_modified": ANY}
    assert set(head.put(path, 400, name=" ")["errors"]) == {"name"}
    assert set(head.put(path, 400, slug="root")["errors"]) == {"slug"}
    assert head.put(path, slug="harbour")["uri"].endswith("/harbour/")


def test_each_door_keeps_what_the_others_wrote(admin, root):
    alias = admin.create_dataverse(affiliation="University")
    path, ckan = f"organizations/{alias}", Ckan(admin)
    assert root.put(path, **root.get(path) | {"acronym": "LAB", "extras": {"rooms": 3}})["acronym"] == "LAB"
    shown = ckan.organization_show(id=alias)
    assert shown["extras"] == [{"key": "rooms", "value": "3"}]
    ckan.organization_update(**shown | {"title": "Renamed"})
    native = data(admin.get(f"dataverses/{alias}"))
    assert native["affiliation"] == "University"
    data(admin.put(f"dataverses/{alias}", json=native))
    assert root.get(path, mask="name,acronym,extras") == {"name": "Renamed", "acronym": "LAB", "extras": {"rooms": 3}}


def test_some_extras_change_and_the_rest_stay(head, public, org):
    path = f"2/organizations/{org}/extras"
    head.put(path, a=1, b={"c": [True]}, d="text")
    assert head.put(path, a=None, e=0) == {"b": {"c": [True]}, "d": "text", "e": 0}
    head.call("DELETE", path, 204, json=["b", "unknown"])
    assert public.get(path) == public.get(f"organizations/{org}")["extras"] == {"d": "text", "e": 0}
    head.put(path, 413, large="x" * 2**20)
    head.put(path, 400, huge=1e300)


def test_a_deleted_organization_is_gone_until_it_is_restored(head, public, org):
    path, dataset = f"organizations/{org}", head.new_dataset(org)
    assert "still has datasets" in head.delete(path, 409)["message"]
    head.delete(f"datasets/{dataset['id']}")
    head.delete(path)
    for rest in ("", "/datasets", "/reuses", "/discussions", "/followers"):
        assert public.get(path + rest, 410) == head.get(path + rest, 410)
    head.put(path, 410, name="Back")
    head.delete(path, 410)
    assert public.get("organizations")["total"] == 0
    head.put(path, deleted=None)
    assert public.get(path)["deleted"] is None


def test_the_list_is_searched_filtered_and_sorted(head, root, public, outsider):
    head.new_organization(name="École", acronym="SCH", description="By the harbour.")
    head.new_dataset(head.new_organization(name="harbour office")["id"])
    head.new_reuse(organization=head.new_organization(name="Archive", description="Harbour papers.")["id"])
    root.post("organizations/ecole/badges", 201, kind="certified")
    outsider.post("organizations/ecole/followers", 201)
    head.put("organizations/harbour-office", acronym="HO")

    def slugs(**query):
        return public.listed("organizations", "slug", **query)

    assert keys.missing(public.get("organizations"), keys.page_of(keys.ORGANIZATION)) == []
    assert slugs() == slugs(sort="-created") == ["archive", "harbour-office", "ecole"]
    assert slugs(q="HARBOUR") == ["harbour-office", "archive", "ecole"]
    assert slugs(q="école harbour") == slugs(q="sch") == slugs(badge="certified") == ["ecole"]
    assert slugs(q="%") == slugs(q="null") == slugs(badge="company") == []
    firsts = {"name": "archive", "-followers": "ecole", "-datasets": "harbour-office", "-reuses": "archive"}
    firsts |= {"-last_modified": "harbour-office", "created": "ecole"}
    assert {sort: slugs(sort=sort)[0] for sort in firsts} == firsts
    public.get("organizations", 400, badge="gold")


def test_suggestions_put_the_most_followed_first(head, public):
    for name, acronym in (("Sea board", ""), ("Port", "SEA"), ("Land", "")):
        head.new_organization(name=name, acronym=acronym)
    head.post("organizations/sea-board/followers", 201)
    found = public.get("organizations/suggest", q="sea")
    assert keys.missing(found, keys.SUGGESTION) == []
    assert [one["name"] for one in found] == ["Sea board", "Port"]
    assert public.get("organizations/suggest", q="sea", size=1) == found[:1]
    assert set(public.get("organizations/suggest", 400)["errors"]) == {"q"}


def test_the_roles_are_listed(public):
    assert public.get("organizations/roles") == [
        {"id": "admin", "label": "Administrator"},
        {"id": "editor", "label": "Editor"},
    ]


def test_only_a_superuser_gives_and_takes_badges(root, head, public, org):
    path = f"organizations/{org}/badges"
    assert public.get("organizations/badges")["public-service"] == "Public Service"
    head.post(path, 403, kind="certified")
    assert root.post(path, 201, kind="certified") == root.post(path, 200, kind="certified") == {"kind": "certified"}
    assert set(root.post(path, 400, kind="gold")["errors"]) == {"kind"}
    assert public.get(f"organizations/{org}")["badges"] == [{"kind": "certified"}]
    head.delete(f"{path}/certified", 403)
    root.delete(f"{path}/certified")
    root.delete(f"{path}/certified", 404)


def test_followers_come_and_go(head, outsider, public, org):
    path = f"organizations/{org}/followers"
    assert outsider.post(path, 201) == outsider.post(path, 200) == {"followers": 1}
    assert head.post(path, 201) == {"followers": 2}
    page = public.get(path)
    assert keys.missing(page, keys.page_of(keys.FOLLOW)) == []
    assert public.get(path, user=page["data"][1]["follower"]["id"])["data"] == page["data"][1:]
    assert Ckan(public.api).organization_follower_count(id=org) == 2
    assert outsider.delete(path, 200) == {"followers": 1}
    outsider.delete(path, 404)


def test_metrics_count_only_what_is_public(head, editor, public, org):
    head.new_organization()
    for private in (False, True):
        dataset = head.new_dataset(org, private=private)
        head.new_reuse(organization=org, private=private, datasets=[dataset["id"]])
        resource = head.upload(f"datasets/{dataset['id']}/upload")
        assert head.send("GET", resource["url"]).status_code == 200
    write_counts()
    editor.post(f"organizations/{org}/followers", 201)
    counted = {"datasets": 1, "members": 2, "reuses": 1, "followers": 1, "resources_downloads": 1}
    assert head.get(f"organizations/{org}")["metrics"] == public.get(f"organizations/{org}")["metrics"] == counted
    assert public.listed("organizations", "slug", sort="-views")[0] == org


def test_a_logo_is_uploaded_linked_and_removed(head, public, org):
    path = f"organizations/{org}"
    image = head.upload(f"{path}/logo", "logo.png", picture(), 200)["image"]
    assert public.api.get(image).content == picture()
    assert head.put(path, **head.get(path))["logo"] == image
    assert Ckan(public.api).organization_show(id=org)["image_display_url"] == image
    head.upload(f"{path}/logo", "logo.svg", b"<svg/>", 400)
    head.call("POST", f"{path}/logo", 400, files={"file": ("a.png", picture())}, data={"bbox": "0,0,1,1"})
    assert head.put(path, logo=None)["logo"] is None
    assert head.put(path, logo="https://example.org/a.png")["logo_thumbnail"] == "https://example.org/a.png"
    head.put(path, 400, logo="javascript:alert(1)")
