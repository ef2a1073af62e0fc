import re
from datetime import UTC, datetime, timedelta

from tests.support.api import data, refusal


def test_a_token_is_shown_with_its_expiry_a_year_on(stranger):
    token, expiry = re.fullmatch(r"Token (\S+) expires on (.+)", data(stranger.get("users/token"))["message"]).groups()
    assert token == stranger.token
    assert timedelta(days=364) < datetime.fromisoformat(f"{expiry}Z") - datetime.now(UTC) <= timedelta(days=365)


def test_recreating_a_token_ends_the_old_one(stranger):
    message = data(stranger.post("users/token/recreate?returnExpiration=true"))["message"]
    renewed = stranger.using(re.search(r" is (\S+) and expires on \d{4}-", message)[1])
    assert data(renewed.get("users/:me"))["identifier"] == stranger.identifier
    assert refusal(stranger.get("users/:me"), 401) == "Bad API key"


def test_a_bad_parameter_leaves_the_token_alone(stranger):
    assert "returnExpiration" in refusal(stranger.post("users/token/recreate?returnExpiration=maybe"), 400)
    data(stranger.get("users/:me"))


def test_deleting_a_token_ends_that_one_only(admin, stranger):
    data(stranger.delete("users/token"))
    assert refusal(stranger.get("users/:me"), 401) == "Bad API key"
    data(admin.get("users/:me"))
