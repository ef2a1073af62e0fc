import pytest

from apps.core import limits
from tests.support.api import data, refusal

POPUP = ":DatasetPublishPopupCustomText"


@pytest.mark.parametrize("value", ["plain", "", '{"a": 1}', "a=1&b=2", " Déjà <b>vu</b>\n"])
def test_any_setting_is_stored_to_the_letter_listed_and_deleted(admin, value):
    admin.set_setting(":Anything", "earlier")
    assert data(admin.put("admin/settings/:Anything", content=value)) == {":Anything": value}
    assert data(admin.get("admin/settings/:Anything")) == {"message": value}
    assert data(admin.get("admin/settings"))[":Anything"] == value
    for _ in range(2):
        data(admin.delete("admin/settings/:Anything"))
        assert ":Anything not found" in refusal(admin.get("admin/settings/:Anything"), 404)


@pytest.mark.parametrize("route", ["GET settings", *(f"{verb} settings/{POPUP}" for verb in ("GET", "PUT", "DELETE"))])
def test_settings_take_a_superuser(admin, guest, stranger, route):
    admin.set_setting(POPUP, "kept")
    method, path = route.split()
    for client in (guest, stranger):
        assert "superuser" in refusal(client.request(method, f"admin/{path}", content="changed"), 401)
    assert data(admin.get("admin/settings"))[POPUP] == "kept"


@pytest.mark.parametrize(
    ("name", "value", "status", "cause"),
    [
        (":ExcludeEmailFromExport", "perhaps", 400, "true or false"),
        (":MaxFileUploadSizeInBytes", "2 GB", 400, "whole number"),
        (":Authority", "example", 400, "DOI prefix"),
        (":Shoulder", "a b", 400, "short word"),
        (":Anything", "a text with \0", 400, "NUL"),
        pytest.param("n" * 201, "x", 400, "at most 200", id="long name"),
        pytest.param(":Anything", "x" * (limits.SETTING_CHARACTERS + 1), 413, "at most", id="long value"),
    ],
)
def test_a_value_that_would_not_work_is_not_stored(admin, name, value, status, cause):
    assert cause in refusal(admin.put(f"admin/settings/{name}", content=value), status)
    assert name not in data(admin.get("admin/settings"))


def test_the_publishing_notice_is_the_one_public_setting(admin, guest):
    assert "not found" in refusal(guest.get(f"info/settings/{POPUP}"), 404)
    admin.set_setting(POPUP, "Publishing is final.")
    admin.set_setting("BuiltinUsers.KEY", "private")
    assert data(guest.get(f"info/settings/{POPUP}")) == {"message": "Publishing is final."}
    refusal(guest.get("info/settings/BuiltinUsers.KEY"), 404)
