from apps.core.admin import MEANINGS
from apps.core.sealing import unseal
from apps.core.site_settings import KNOWN
from apps.users.models import AuthProvider
from tests.django_admin.pages import errors, typed
from tests.support.api import data, refusal


def test_every_known_setting_is_explained(pages):
    assert MEANINGS.keys() == KNOWN.keys()
    shown = pages.read("core/setting/").text_content()
    assert [name for name, meaning in MEANINGS.items() if meaning not in shown] == []


def test_a_dropped_admin_api_is_restored(pages, admin):
    admin.set_setting(":BlockedApiPolicy", "drop")
    admin.set_setting(":BlockedApiEndpoints", "admin")
    refusal(admin.get("admin/settings"), 503)
    path = pages.find("core/setting", ":BlockedApiPolicy")
    assert "must be localhost-only" in errors(pages.submit(path, value="open"))[0]
    pages.save(path, value="allow")
    pages.press(pages.find("core/setting", ":BlockedApiEndpoints"), "Delete")
    assert data(admin.get("admin/settings")) == {":BlockedApiPolicy": "allow"}


def test_keys_are_hidden_in_the_list_and_adding_replaces_nothing(pages, admin):
    for name in (":AllowApiTokenLookupViaApi", ":BlockedApiKey", "BuiltinUsers.KEY"):
        admin.set_setting(name, "true")
    assert "exists already" in errors(pages.submit("core/setting/add/", name=":BlockedApiKey", value="x"))[0]
    assert sorted(pages.column("core/setting/", "shown_value")) == ["(hidden)", "(hidden)", "true"]


def test_a_providers_secret_is_kept_and_never_shown(pages, admin):
    values = {"key": "campus", "factory": "oidc", "client_secret": "hush-hush"}
    refused = pages.submit("users/authprovider/add/", **values, settings="clientId: repo")
    assert "needs an https issuer" in errors(refused)[0]
    assert "hush-hush" not in str(typed(refused))
    pages.save("users/authprovider/add/", **values, settings="issuer: https://id.example.org\r\nclientId: repo")
    provider = AuthProvider.objects.get(key="campus")
    path = f"users/authprovider/{provider.pk}/change/"
    assert typed(pages.read(path))["settings"][0].endswith("\nclientSecret: ********")
    pages.save(path, title="Campus")
    pages.press(path, "Disable")
    provider.refresh_from_db()
    assert (provider.title, provider.enabled, unseal(provider.options["clientSecret"])) == (
        "Campus",
        False,
        "hush-hush",
    )
    pages.press(path, "Delete")
    refusal(admin.get("admin/authenticationProviders/campus"), 404)
