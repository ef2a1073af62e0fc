import uuid

from django.apps import apps
from django.utils import timezone

from apps.users.models import ApiToken, User
from tests.support.api import PASSWORD, data, refusal


def look_up(guest):
    return data(guest.get("builtin-users/reader/api-token", params={"password": PASSWORD}))["message"]


def test_a_dump_of_the_database_reveals_neither_token_nor_password(admin):
    token = uuid.UUID(admin.create_user("reader", PASSWORD).token)
    dump = str([list(model._default_manager.values()) for model in apps.get_models()]).lower()
    assert "reader@example.org" in dump
    assert [secret for secret in (str(token), token.hex, PASSWORD) if secret in dump] == []


def test_what_is_stored_does_not_work_as_a_token(stranger, guest):
    for stored in ApiToken.objects.values_list("digest", "sealed").latest("pk"):
        assert refusal(guest.using(stored).get("users/:me"), 401) == "Bad API key"


def test_an_expired_token_is_refused_and_the_password_gets_a_new_one(admin, guest):
    reader = admin.create_user("reader", PASSWORD)
    ApiToken.objects.filter(user__username="reader").update(expires_at=timezone.now())
    assert "expired" in refusal(reader.get("users/:me"), 401)
    assert data(guest.using(look_up(guest)).get("users/:me"))["identifier"] == "@reader"


def test_under_another_secret_key_a_token_works_but_cannot_be_shown(admin, guest, settings):
    reader = admin.create_user("reader", PASSWORD)
    settings.SECRET_KEY = "another secret key"
    data(reader.get("users/:me"))
    assert look_up(guest) != reader.token


def test_the_token_of_a_deactivated_user_is_refused(stranger):
    User.objects.filter(is_superuser=False).update(is_active=False)
    assert refusal(stranger.get("users/:me"), 401) == "Bad API key"
