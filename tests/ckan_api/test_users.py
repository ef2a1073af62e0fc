import uuid

import pytest

from apps.core import limits
from apps.users.models import User
from tests.support.access import grant
from tests.support.api import PASSWORD, data, refusal
from tests.support.ckan import Ckan

NEW = {"name": "keeper", "email": "keeper@example.org", "password": PASSWORD}


@pytest.fixture
def site(admin):
    return Ckan(admin)


@pytest.fixture
def keeper(admin):
    return Ckan(admin.create_user("keeper", PASSWORD))


def look_up(guest, password=PASSWORD):
    return guest.get("builtin-users/keeper/api-token", params={"password": password})


def test_a_created_user_reads_back_and_is_the_native_apis_too(site, guest):
    profile = {
        "id": str(uuid.uuid4()),
        "fullname": "A Test Keeper",
        "about": "<b>",
        "image_url": "https://example.org/a",
    }
    profile |= {"activity_streams_email_notifications": True}
    created = site.user_create(**NEW, **profile)
    assert profile.items() <= created.items()
    assert site.user_show(id=profile["id"]) == created == site.user_show(user_obj={"name": "keeper"})
    me = data(guest.using(data(look_up(guest))["message"]).get("users/:me"))
    assert (me["firstName"], me["lastName"], me["email"]) == ("A Test", "Keeper", NEW["email"])


@pytest.mark.parametrize(("fullname", "shown"), [(None, "keeper"), ("Keeper", "Keeper")])
def test_a_full_name_may_be_one_word_or_absent(site, fullname, shown):
    created = site.user_create(**NEW, fullname=fullname)
    assert (created["fullname"], created["display_name"]) == (fullname, shown)


def test_every_problem_is_reported_under_its_name(site, keeper):
    taken = site.user_show(id="keeper")["id"]
    wrong = {"id": taken, "name": "KEEPER", "email": "Keeper@example.org", "password": "7 chars"}
    wrong |= {"fullname": "x" * 300, "about": "x" * 10_001, "image_url": "javascript:alert(1)"}
    wrong |= {"plugin_extras": {"a": "x" * 100_000}, "password_hash": "plain"}
    assert site.refused("user_create", 409, **wrong).keys() == {*wrong, "__type"}
    assert site.refused("user_create", 409, id="7").keys() == {"id", "name", "email", "password", "__type"}
    assert "name" in site.refused("user_create", 409, **NEW | {"name": "no spaces", "email": "b@example.org"})


def test_a_record_written_back_changes_only_what_differs(keeper):
    User.objects.filter(username="keeper").update(last_name="van Test", affiliation="Harbour")
    keeper.user_update(**keeper.user_show() | {"about": "Tides"})
    me = data(keeper.api.get("users/:me"))
    assert (me["lastName"], me["affiliation"]) == ("van Test", "Harbour")
    assert keeper.user_patch(id="keeper", fullname="Other Name")["about"] == "Tides"
    assert keeper.user_patch(id="keeper", about=None)["about"] is None
    assert data(keeper.api.get("users/:me"))["displayName"] == "Other Name"


def test_a_refused_update_writes_nothing(site, keeper):
    assert "name" in site.refused("user_update", 409, id="keeper", name="other")
    assert "email" in site.refused("user_update", 409, id="keeper", sysadmin=True, email="admin@example.org")
    assert keeper.user_show()["sysadmin"] is False


@pytest.mark.parametrize(
    "change", [{"sysadmin": True}, {"state": "deleted"}, {"plugin_extras": {}}, {"password_hash": "!"}], ids=str
)
def test_users_cannot_write_what_is_a_superusers(keeper, change):
    keeper.refused("user_patch", 403, id="keeper", **change)


@pytest.mark.parametrize("change", [{"password": "another password"}, {"email": "other@example.org"}], ids=str)
def test_a_token_alone_changes_no_password_or_address(keeper, guest, stranger, change):
    assert "old_password" in keeper.refused("user_patch", 409, id="keeper", **change)
    assert "old_password" in keeper.refused("user_patch", 409, id="keeper", old_password="wrong", **change)
    assert "only a superuser" in str(Ckan(stranger).refused("user_patch", 409, id=stranger.identifier, **change))
    changed = keeper.user_patch(id="keeper", old_password=PASSWORD, **change)
    assert changed["email"] == change.get("email", NEW["email"])
    data(look_up(guest, change.get("password", PASSWORD)))


def test_guessing_the_old_password_is_throttled(keeper, monkeypatch):
    monkeypatch.setattr(limits, "SIGN_IN_FAILURES", 1)
    keeper.refused("user_patch", 409, id="keeper", password="another password", old_password="wrong")
    keeper.refused("user_patch", 429, id="keeper", password="another password", old_password=PASSWORD)


def test_the_last_superuser_stays(site):
    for action, change in (
        ("user_delete", {}),
        ("user_patch", {"sysadmin": False}),
        ("user_patch", {"state": "deleted"}),
    ):
        assert "last superuser" in site.refused(action, 409, id="dataverseAdmin", **change)["message"]
    assert (site.get_site_user()["name"], site.get_site_user()["apikey"]) == ("dataverseAdmin", None)


def test_a_deleted_user_is_shut_out_and_can_be_restored(site, keeper, guest):
    site.user_delete(id="keeper")
    refusal(keeper.api.get("users/:me"), 401)
    assert site.user_show(id="keeper")["state"] == "deleted"
    assert site.user_list(q="keeper") == site.user_autocomplete(q="keeper") == []
    assert site.user_patch(id="keeper", state="active")["state"] == "active"
    data(look_up(guest))
    site.refused("user_delete", 404, id="nobody")


def test_others_learn_nothing_private(site, keeper, stranger, public):
    site.user_patch(id="keeper", plugin_extras={"plugin": {"a": 1}})
    asked = {"id": "keeper", "include_password_hash": True, "include_plugin_extras": True}
    whole, own = site.user_show(**asked), keeper.user_show(**asked)
    assert whole["plugin_extras"] == {"plugin": {"a": 1}}
    assert whole.keys() - own.keys() == {"password_hash", "plugin_extras"}
    for other in (public, Ckan(stranger)):
        for shown in (other.user_show(**asked), *other.user_list(q="keeper")):
            assert own.keys() - shown.keys() == {"email", "apikey"}
            assert shown["email_hash"] != own["email_hash"]
        assert other.user_list(q="example.org") == other.user_autocomplete(q="example.org") == []


def test_a_dumped_user_loads_with_their_password(site, keeper, guest):
    dumped = site.user_show(id="keeper", include_password_hash=True)
    User.objects.filter(username="keeper").delete()
    assert site.user_create(**dumped)["id"] == dumped["id"]
    data(look_up(guest))


def test_private_packages_count_only_for_their_creator(admin, keeper, lab, public):
    grant(admin, "@keeper", "curator", lab)
    names = [keeper.new_package(lab, private=private)["name"] for private in (True, False)]
    for caller, seen in ((keeper, names[::-1]), (public, names[1:])):
        shown = caller.user_show(id="keeper", include_datasets=True, include_num_followers=True)
        assert [package["name"] for package in shown["datasets"]] == seen
        assert (shown["number_created_packages"], shown["num_followers"]) == (len(seen), 0)
    last = public.user_list(order_by="number_created_packages")[-1]
    assert (last["name"], last["number_created_packages"]) == ("keeper", 1)


def test_the_list_filters_and_sorts(site, public):
    for name, fullname, about in (("b-tide", "Alpha", "2"), ("tide-c", None, "1"), ("aa", "Zulu Tide", "3")):
        site.user_create(name=name, email=f"{name}@example.org", password_hash="!", fullname=fullname, about=about)
    orders = {
        "display_name": ["b-tide", "tide-c", "aa"],
        "name": ["aa", "b-tide", "tide-c"],
        "fullname": ["tide-c", "b-tide", "aa"],
        "about": ["tide-c", "b-tide", "aa"],
        "created": ["b-tide", "tide-c", "aa"],
    }
    assert {by: public.user_list(q="TIDE", order_by=by, all_fields=False) for by in orders} == orders
    assert public.user_list(order_by="sysadmin")[-1]["name"] == "dataverseAdmin"
    ids = [user["id"] for user in public.user_list(order_by="id")]
    assert ids == sorted(ids)
    assert site.user_list(email="AA@example.org", all_fields=False) == ["aa"]
    assert [user["name"] for user in public.user_autocomplete(q="tide", limit=2)] == ["tide-c", "aa"]
    assert "order_by" in public.refused("user_list", 409, order_by="password")


def test_the_list_takes_a_fixed_number_of_queries(admin, public, django_assert_num_queries):
    for _ in range(3):
        admin.create_user()
    public.site_read()  # fills the site's cache
    with django_assert_num_queries(3):
        assert len(public.user_list()) == 4


def test_a_generated_key_replaces_the_main_token(keeper, guest):
    key = keeper.user_generate_apikey(id="keeper")["apikey"]
    refusal(keeper.api.get("users/:me"), 401)
    assert key in data(guest.using(key).get("users/token"))["message"]
