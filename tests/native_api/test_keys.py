import uuid

import pytest

from tests.support.api import data, refusal


@pytest.mark.parametrize("spell", [str, str.upper, " {} ".format])
def test_the_key_goes_in_the_header_or_the_query(stranger, guest, spell):
    key = spell(stranger.token)
    assert data(guest.get("users/:me", headers={"X-Dataverse-key": key}))["identifier"] == stranger.identifier
    assert data(guest.get("users/:me", params={"key": key}))["identifier"] == stranger.identifier


def test_the_header_wins_over_the_query(admin, stranger):
    assert data(stranger.get("users/:me", params={"key": admin.token}))["identifier"] == stranger.identifier


@pytest.mark.parametrize("key", [str(uuid.UUID(int=1)), "short", "clé"])
def test_a_wrong_key_is_refused_even_where_none_is_needed(guest, key):
    assert refusal(guest.get("dataverses/root", params={"key": key}), 401) == "Bad API key"


@pytest.mark.parametrize("key", ["", "None"])
def test_what_clients_send_for_no_key_makes_a_guest(guest, key):
    assert data(guest.get("dataverses/root", headers={"X-Dataverse-key": key}))["alias"] == "root"
    assert "authenticated" in refusal(guest.get("users/:me", params={"key": key}), 401)


def test_the_own_account_is_also_served_without_the_api_prefix(stranger):
    assert data(stranger.get(f"{stranger.url}/users/:me"))["identifier"] == stranger.identifier
