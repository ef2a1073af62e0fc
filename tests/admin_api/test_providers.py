import pytest

from apps.core.sealing import unseal
from apps.users.models import AuthProvider
from tests.support.access import add_provider, provider_body
from tests.support.api import PASSWORD, data, refusal

PROVIDERS = "admin/authenticationProviders"
SECRET = "open-sesame-4711"
OIDC = "issuer: https://id.example.org/realm | clientId: repository"


def test_the_factories_are_the_three_that_work(admin):
    factories = data(admin.get("admin/authenticationProviderFactories"))
    assert {factory["alias"] for factory in factories} == {"BuiltinAuthenticationProvider", "shib", "oidc"}


def test_a_provider_is_added_replaced_switched_and_deleted(admin):
    body = provider_body("shib", "uid: X-User", title="Campus", subtitle="", enabled=False)
    path = f"{PROVIDERS}/{body['id']}"
    assert data(admin.post(PROVIDERS, json=body), 201) == body
    data(admin.post(PROVIDERS, json=body | {"title": "Main campus"}), 201)
    assert data(admin.get(PROVIDERS))[1:] == [body | {"title": "Main campus"}]
    assert data(admin.get(f"{path}/enabled")) == {"message": "false"}
    data(admin.post(f"{path}/:enabled", content="true"))
    assert "true or false" in refusal(admin.put(f"{path}/enabled", content="off?"), 400)
    assert data(admin.get(path))["enabled"] is True
    data(admin.delete(path))
    data(admin.delete(path))
    refusal(admin.get(path), 404)


def test_a_secret_is_never_shown_and_survives_being_sent_back_masked(admin):
    added = admin.post(PROVIDERS, json=provider_body("oidc", f"{OIDC} | clientSecret: {SECRET}"))
    shown = data(added, 201)
    again = admin.post(PROVIDERS, json=shown)
    for response in (added, again, *map(admin.get, [PROVIDERS, f"{PROVIDERS}/{shown['id']}", "admin/events"])):
        assert response.is_success
        assert SECRET not in response.text
    assert unseal(AuthProvider.objects.get(key=shown["id"]).options["clientSecret"]) == SECRET


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"factoryAlias": "oauth9"}, "factoryAlias"),
        ({"id": "builtin"}, "only with each other"),
        ({"id": "a/b"}, "letters"),
        ({"factoryData": f"clientSecret: {SECRET}"}, "issuer"),
        ({"factoryData": "issuer: http://id.example.org | clientId: a"}, "https"),
        ({"factoryData": f"issuer: https://a:{SECRET}@id.example.org | clientId: a"}, "https"),
        ({"factoryData": "issuer: https://[ | clientId: a"}, "https"),
        ({"factoryData": f"{OIDC} | {SECRET}"}, "Part 3"),
        ({"factoryData": f"{OIDC} | client_secret: {SECRET}"}, "Part 3"),
        ({"factoryData": f"{OIDC}, clientSecret: {SECRET}"}, "Part 2"),
        ({"factoryData": f"{OIDC}\nclientSecret:{SECRET}"}, "Part 2"),
    ],
)
def test_a_bad_provider_is_neither_stored_nor_echoed(admin, change, cause):
    message = refusal(admin.post(PROVIDERS, json=provider_body("oidc", OIDC) | change), 400)
    assert cause in message
    assert SECRET not in message
    assert [provider["id"] for provider in data(admin.get(PROVIDERS))] == ["builtin"]


def test_an_issuer_may_have_the_name_of_an_option(admin):
    options = "issuer: https://issuer:8443/realm | clientId: urn:type:repository"
    assert data(admin.get(add_provider(admin, "oidc", options)))["factoryData"] == options


def test_disabling_the_builtin_provider_stops_passwords_but_not_tokens(admin, guest):
    user = admin.create_user("kim", PASSWORD)
    data(admin.put(f"{PROVIDERS}/builtin/enabled", json=False))
    assert "disabled" in refusal(guest.get("builtin-users/kim/api-token", params={"password": PASSWORD}), 403)
    profile = {"userName": "new", "firstName": "Test", "lastName": "New", "email": "new@example.org"}
    assert "disabled" in refusal(guest.post("builtin-users?key=test-key", json=profile), 403)
    data(user.get("users/:me"))
