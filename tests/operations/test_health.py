from django.db import OperationalError, connection

from tests.support.api import refusal


def test_a_running_server_is_healthy_to_anyone(live):
    response = live.guest.get(f"{live.url}/healthz")
    assert (response.status_code, response.json()) == (200, {"status": "OK"})
    assert live.guest.head(f"{live.url}/healthz").status_code == 200


def test_a_server_whose_database_fails_is_not_healthy(guest):
    def fail(*_):
        raise OperationalError("the connection was lost")

    with connection.execute_wrapper(fail):
        assert refusal(guest.get(f"{guest.url}/healthz"), 503) == "The database does not answer."
