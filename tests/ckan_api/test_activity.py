import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import html

from apps.community.models.activities import Activity
from apps.core.principal import OPERATOR
from apps.datasets.models import Standing
from apps.packages.repositories import find_package
from apps.packages.services import set_visibility
from tests.support.access import grant, user_with
from tests.support.api import data, unique
from tests.support.ckan import Ckan

LINK = {"url": "https://example.org/a.csv"}


def told(activities):
    return [(one["activity_type"], one["data"]["package"]["title"]) for one in activities]


def everything_shown(ckan, package, lab, author):
    lists = [
        ckan.package_activity_list(id=package),
        ckan.organization_activity_list(id=lab),
        ckan.user_activity_list(id=author.api.identifier[1:]),
        ckan.recently_changed_packages_activity_list(),
    ]
    diffs = [ckan.send("activity_diff", id=one["id"], object_type="package").text for one in lists[0]]
    return str([lists, diffs])


def test_each_write_is_one_activity_with_the_package_as_it_was(admin, editor, lab, public):
    first = editor.new_package(lab, title="One", resources=[LINK, LINK])
    second = editor.package_patch(id=first["id"], title="Two", name=unique("renamed"), resources=[LINK])
    editor.package_patch(id=first["id"], title="Two")
    for reader in (editor, public):
        assert told(reader.package_activity_list(id=first["id"])) == [
            ("changed package", "Two"),
            ("new package", "One"),
        ]
    new, old = public.package_activity_list(id=first["id"])
    assert new["data"] == {"package": second, "actor": editor.api.identifier[1:]}
    assert "groups" not in old["data"]["package"]
    assert old["data"]["package"].items() <= first.items()
    assert public.activity_show(id=old["id"]) == old
    assert public.activity_show(id=old["id"], include_data=False)["data"] == {"package": {"title": "One"}}
    assert public.activity_data_show(id=old["id"], object_type="package")["num_resources"] == 2
    assert public.activity_data_show(id=old["id"]) == old["data"]
    public.refused("activity_data_show", 404, id=old["id"], object_type="user")
    public.refused("activity_show", 404, id="7")


def test_a_rename_and_a_move_are_public_and_the_stream_moves_too(admin, editor, lab, public):
    package, other = editor.new_package(lab), admin.create_dataverse()
    editor.package_patch(id=package["id"], name="another-name")
    Ckan(admin).package_owner_org_update(id=package["id"], organization_id=other)
    shown = [
        one["data"]["package"]
        for one in public.organization_activity_list(id=other, limit=3)
        if "package" in one["data"]
    ]
    assert [one["activity_type"] for one in public.organization_activity_list(id=lab)] == ["new organization"]
    assert [(one["name"], one["organization"]["name"]) for one in shown] == [
        ("another-name", other),
        ("another-name", lab),
    ]


def test_native_work_shows_to_the_public_only_once_it_is_released(admin, editor, lab, public):
    dataset = editor.api.create_dataset(lab, title="Secret start")
    editor.api.add_file(dataset)
    editor.api.edit(dataset, title="Released")
    editor.api.publish(dataset)
    editor.api.edit(dataset, title="Secret draft")
    grant(admin, admin.create_user().identifier, "member", dataset)
    package = public.recently_changed_packages_activity_list()[0]["object_id"]
    assert told(public.package_activity_list(id=package)) == [("new package", "Released")]
    assert "Secret" not in everything_shown(public, package, lab, editor)
    work = editor.package_activity_list(id=package)
    assert [title for _, title in told(work)] == [
        "Secret draft",
        "Released",
        "Released",
        "Secret start",
        "Secret start",
    ]
    assert set(work[-1]["data"]["package"]) == {"id", "name", "title"}
    for action in ("activity_data_show", "activity_diff"):
        assert "not kept" in editor.refused(action, 404, id=work[0]["id"], object_type="package")["message"]


def test_the_private_and_the_withdrawn_past_of_a_public_package_stay_hidden(editor, lab, public):
    package = editor.new_package(lab, name="secret-name", title="Secret one", private=True)["id"]
    editor.package_patch(id=package, title="Secret two", private=False)
    editor.package_delete(id=package)
    assert public.recently_changed_packages_activity_list() == []
    assert told(editor.package_activity_list(id=package, limit=1)) == [("deleted package", "Secret two")]
    editor.package_patch(id=package, title="Open", name="open-name", state="active")
    assert told(public.package_activity_list(id=package)) == [("changed package", "Open")]
    assert "secret" not in everything_shown(public, package, lab, editor).lower()
    assert len(editor.package_activity_list(id=package)) == 4


def test_a_diff_skips_a_deaccessioned_version(editor, lab, public):
    package = editor.new_package(lab, title="One")["id"]
    for title in ("Secret", "Three"):
        editor.package_patch(id=package, title=title)
    path = f"datasets/{find_package(package).pk}/versions/1.1/deaccession"
    data(editor.api.post(path, json={"deaccessionReason": "Secret reason"}))
    assert "Secret" not in everything_shown(public, package, lab, editor)
    newest = public.package_activity_list(id=package)[0]["id"]
    assert '-  "title": "One"' in public.activity_diff(id=newest, object_type="package")["diff"]


def test_email_addresses_are_hidden_where_the_site_hides_them(admin, editor, lab, public):
    package = editor.new_package(lab, maintainer_email="old@example.org")["id"]
    editor.package_patch(id=package, maintainer_email="new@example.org")
    admin.set_setting(":ExcludeEmailFromExport", "true")
    assert "@example.org" not in everything_shown(public, package, lab, editor)
    assert "old@example.org" in everything_shown(editor, package, lab, editor)


def test_private_work_shows_as_far_as_a_role_reaches_and_while_it_is_held(admin, lab, stranger):
    inner = admin.create_dataverse(admin.create_dataverse(lab, permissionRoot=False), permissionRoot=False)
    vault = admin.create_dataverse(lab)
    for owner, title in ((lab, "Lab"), (inner, "Inner"), (vault, "Vault")):
        admin.create_dataset(owner, title=title)
    granted = grant(admin, stranger.identifier, "member", lab)
    grant(admin, stranger.identifier, "member", admin.create_dataset(vault, title="Shared"))
    assert [title for _, title in told(Ckan(stranger).recently_changed_packages_activity_list())] == [
        "Shared",
        "Inner",
        "Lab",
    ]
    data(admin.delete(granted))
    assert told(Ckan(stranger).recently_changed_packages_activity_list()) == [("new package", "Shared")]


def test_pages_are_cut_after_filtering_in_a_fixed_number_of_queries(editor, lab, public):
    for number in range(5):
        editor.new_package(lab, title=str(number), resources=[LINK])
        editor.new_package(lab, private=True)
    pages, counts = [], []
    for offset, limit in ((0, 1), (0, 1), (1, 4)):
        with CaptureQueriesContext(connection) as queries:
            pages += told(public.organization_activity_list(id=lab, offset=offset, limit=limit))
        counts.append(len(queries))
    assert [title for _, title in pages[1:]] == list("43210")
    assert counts[1] == counts[2] <= 15
    assert [one["activity_type"] for one in public.organization_activity_list(id=lab, offset=5)] == ["new organization"]
    public.refused("organization_activity_list", 409, id=lab, offset=10**6)


def test_a_page_holds_31_and_at_most_100(admin, public):
    admin_user = Activity.objects.get(user__username="dataverseAdmin")
    Activity.objects.bulk_create(
        Activity(user=admin_user.user, actor=admin_user.user, change="changed", state=admin_user.state)
        for _ in range(101)
    )
    assert [len(public.user_activity_list(id="dataverseAdmin", **page)) for page in ({}, {"limit": 500})] == [31, 100]


def test_a_large_package_is_listed_by_its_title_and_not_compared(editor, lab, public, monkeypatch):
    monkeypatch.setattr("apps.ckan_api.actions.activity.LISTED_RESOURCES", 1)
    monkeypatch.setattr("apps.core.limits.DIFF_RESOURCES", 1)
    package = editor.new_package(lab, resources=[LINK])["id"]
    editor.resource_create(package_id=package, **LINK)
    large, small = public.package_activity_list(id=package)
    assert ["resources" in one["data"]["package"] for one in (large, small)] == [False, True]
    assert public.activity_show(id=large["id"])["data"]["package"]["num_resources"] == 2
    public.refused("activity_diff", 413, id=large["id"], object_type="package")


def test_each_type_of_diff(editor, lab, public):
    package = editor.new_package(lab, title="One")["id"]
    editor.package_patch(id=package, title="<blink>Two")
    new, old = public.package_activity_list(id=package)

    def diff(**given):
        answer = public.activity_diff(id=new["id"], object_type="package", **given)
        assert answer["activities"] == [old, new]
        return answer["diff"]

    assert '-  "title": "One",\n+  "title": "<blink>Two",' in diff()
    assert '!   "title": "One",' in diff(diff_type="context")
    table = html.fromstring(diff(diff_type="html"))
    assert table.xpath("//td[@class='diff_add']")[-1].text_content() == '  "title": "<blink>Two",'
    assert not table.xpath("//blink")
    public.refused("activity_diff", 409, id=new["id"], object_type="package", diff_type="other")
    public.refused("activity_diff", 404, id=old["id"], object_type="package")


@pytest.mark.parametrize("kind", ["group", "organization"])
def test_the_earlier_states_of_a_group_and_an_organization_are_kept(admin, public, kind):
    ckan, extras = Ckan(admin), [{"key": "region", "value": "north"}]
    group = getattr(ckan, f"{kind}_create")(
        name=unique(kind), title="One", extras=extras, image_url="https://example.org/a.png"
    )
    getattr(ckan, f"{kind}_patch")(id=group["id"], title="Two", extras=[])
    new, old = getattr(public, f"{kind}_activity_list")(id=group["id"])
    assert (new["activity_type"], old["activity_type"]) == (f"changed {kind}", f"new {kind}")
    then = public.activity_data_show(id=old["id"], object_type=kind)
    assert (then["title"], then["image_url"], then["extras"][0]["value"]) == (
        "One",
        "https://example.org/a.png",
        "north",
    )
    assert new["data"]["group"]["extras"] == []
    assert '+  "title": "Two"' in public.activity_diff(id=new["id"], object_type=kind)["diff"]
    getattr(ckan, f"{kind}_delete")(id=group["id"])
    public.refused("activity_show", 403, id=old["id"])
    assert ckan.user_activity_list(id="dataverseAdmin")[0]["activity_type"] == f"deleted {kind}"


def test_a_groups_stream_holds_its_public_packages(admin, editor, lab, public):
    group = Ckan(admin).group_create(name=unique("group"))["id"]
    for private in (False, True):
        package = editor.new_package(lab, private=private)["id"]
        Ckan(admin).member_create(id=group, object=package, object_type="package", capacity="public")
    assert [one["activity_type"] for one in public.group_activity_list(id=group)] == ["new package", "new group"]


def test_audit_events_and_unpublished_dataverses_are_no_activities(admin, lab, public):
    before = Activity.objects.count()
    user = user_with(admin, "admin", lab)
    data(admin.put(f"admin/superuser/{user.identifier[1:]}", content="true"))
    data(user.post("users/token/recreate"))
    admin.create_dataverse(published=False)
    assert Activity.objects.count() == before + 1
    (joined,) = public.user_activity_list(id=user.identifier[1:])
    assert (joined["activity_type"], joined["user_id"]) == ("new user", joined["object_id"])
    assert "@" not in str(joined)


def test_the_operators_work_is_hidden_unless_a_superuser_asks(admin, editor, lab):
    package = editor.new_package(lab)["id"]
    set_visibility(OPERATOR, [find_package(package)], standing=Standing.DELETED)
    assert len(Ckan(admin).package_activity_list(id=package)) == 1
    assert Ckan(admin).package_activity_list(id=package, include_hidden_activity=True)[0]["user_id"] is None


def test_a_purge_erases_the_activities(admin, editor, lab):
    package = editor.new_package(lab)["id"]
    (activity,) = editor.package_activity_list(id=package)
    Ckan(admin).dataset_purge(id=package)
    Ckan(admin).refused("activity_show", 404, id=activity["id"])


def test_a_superuser_posts_an_activity_which_is_as_private_as_its_package(admin, editor, lab, public):
    ckan, given = Ckan(admin), {"user_id": editor.api.identifier[1:], "activity_type": "changed package"}
    shown, hidden = (editor.new_package(lab, private=private)["name"] for private in (False, True))
    posted = ckan.activity_create(**given, object_id=shown, data={"note": "Checked"})
    assert public.package_activity_list(id=shown)[0] == posted
    assert public.activity_data_show(id=posted["id"]) == {"note": "Checked"}
    public.refused("activity_show", 403, id=ckan.activity_create(**given, object_id=hidden)["id"])
    for field, wrong in {
        "user_id": "nobody",
        "object_id": lab,
        "activity_type": "x",
        "data": {"a": "a" * 10**5},
    }.items():
        assert field in ckan.refused("activity_create", 409, **given | {"object_id": shown, field: wrong})
