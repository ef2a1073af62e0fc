import pytest

from tests.live.wire import answer, connect
from tests.support.api import data, refusal

SIGN_IN = "/api/builtin-users/someone/api-token?password="
MALFORMED = {
    "no version": "GET /api/users/:me?key={token}\r\n",
    "spaces in a password": f"GET {SIGN_IN}correct hunter2 staple HTTP/1.1\r\n",
    "a line break in a password": f"GET {SIGN_IN}correct\r\nhunter2 HTTP/1.1\r\n",
    "a control character in a password": f"GET {SIGN_IN}correct&hunter2\x01 HTTP/9\r\n",
    "no colon after the key's header": "GET /api/users/:me HTTP/1.1\r\nX-Dataverse-key {token}\r\n",
    "no colon after basic credentials": "GET /api/users/:me HTTP/1.1\r\nAuthorization Basic hunter2\r\n",
    "a body in place of a request": '{{"password":"hunter2","token":"{token}"}}\r\n',
}


@pytest.mark.parametrize("head", MALFORMED.values(), ids=MALFORMED)
def test_a_malformed_request_leaves_no_secret_in_the_log(live, head):
    start = len(live.log)
    with connect(live) as connection:
        connection.sendall(head.format(token=live.token).encode() + b"Host: test\r\n\r\n")
        assert answer(connection).status_code == 400

    assert [secret for secret in (live.token, "hunter2") if secret in live.log[start:]] == []


def test_signing_up_and_in_leaves_no_secret_in_the_log(fresh):
    start = len(fresh.start().log)
    user = fresh.admin.create_user("someone", password="hunter2 is mine")
    data(fresh.guest.get(f"{fresh.url}{SIGN_IN}hunter2 is mine"))
    refusal(fresh.guest.get(f"{fresh.url}{SIGN_IN}hunter2 is wrong"), 400)
    data(fresh.guest.get("users/:me", params={"key": user.token}))
    refusal(fresh.guest.get(f"nowhere/{user.token}", params={"key": user.token}), 404)

    assert fresh.log[start:] == ""


def test_a_fault_is_logged_without_the_callers_token(fresh):
    start = len(fresh.start().log)
    dataset = fresh.admin.create_dataset()
    (fresh.home / "tmp").rmdir()
    (fresh.home / "tmp").touch()

    refusal(fresh.guest.upload(f"datasets/{dataset}/add?key={fresh.token}"), 500)

    assert f"POST /api/datasets/{dataset}/add failed" in fresh.log[start:]
    assert fresh.token not in fresh.log[start:]
