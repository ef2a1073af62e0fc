import json
from urllib.parse import quote

import pytest

from apps.ckan_api.protocol.registry import all_actions
from tests.support.ckan import Ckan


def error_of(answer, status):
    assert (answer.status_code, answer.json()["success"]) == (status, False), answer.text
    return answer.json()["error"]


@pytest.mark.parametrize("prefix", ["action", "3/action", "/3//action"])
@pytest.mark.parametrize("header", ["Authorization", "X-CKAN-API-Key", "X-Dataverse-key"])
def test_each_address_and_each_header_reaches_the_action(editor, lab, guest, prefix, header):
    name = editor.new_package(lab, private=True)["name"]
    answer = guest.get(f"{guest.url}/api/{prefix}/package_show/?id={name}", headers={header: editor.api.token})
    assert answer.json()["result"]["name"] == name
    assert answer.json()["help"].endswith("/api/3/action/help_show?name=package_show")


@pytest.mark.parametrize(
    "sent",
    [
        {"json": {"name": "pier", "title": "Åland & co"}},
        {"data": {"name": "pier", "title": "Åland & co"}},
        {"files": {"name": (None, "pier"), "title": (None, "Åland & co")}},
        {"content": '{"name": "pier", "title": "Åland & co"}'},
        {
            "content": '{"name": "pier", "title": "Åland & co"}',
            "headers": {"Content-Type": "application/x-www-form-urlencoded"},
        },
        {
            "content": quote(json.dumps({"name": "pier", "title": "Åland & co"})),
            "headers": {"Content-Type": "application/x-www-form-urlencoded"},
        },
    ],
    ids=["json", "form", "multipart", "no type", "curl -d", "quoted json"],
)
def test_a_post_is_read_in_each_of_its_forms(admin, sent):
    assert admin.post("action/package_create", **sent).json()["result"]["title"] == "Åland & co"


def test_a_form_gives_typed_values_as_text(admin):
    sent = {"name": "pier", "private": "True", "tags": '[{"name": "sea"}]'}
    created = admin.post("action/package_create", data=sent).json()["result"]
    assert (created["private"], created["tags"][0]["name"]) == (True, "sea")


def test_get_cannot_write(admin):
    assert "use POST" in error_of(admin.get("action/package_create?name=pier"), 400)["message"]
    assert Ckan(admin).package_list() == []


@pytest.mark.parametrize(
    ("call", "status", "kind", "words"),
    [
        (lambda api: api.get("action/nope"), 400, "Bad Request", "not known"),
        (lambda api: api.post("action/package_show", content="{oops"), 400, "Bad Request", "line 1"),
        (lambda api: api.post("action/package_show", content="[1]"), 400, "Bad Request", "dictionary"),
        (lambda api: api.post("action/package_show", data={"id": "a\0", "b": "c"}), 400, "Bad Request", "NUL"),
        (lambda api: api.delete("action/package_show"), 405, "Bad Request", "method"),
        (lambda api: api.get("action/package_show?id=nope"), 404, "Not Found Error", "Not found"),
        (lambda api: api.get("action/package_list", headers={"Authorization": "x"}), 403, "Authorization Error", "key"),
        (lambda api: api.post("action/package_create", json={"name": "pier"}), 403, "Authorization Error", "denied"),
        (lambda api: api.get("action/package_list?callback=alert(1)"), 400, "Bad Request", "callback"),
    ],
)
def test_each_refusal_has_ckans_type_and_status(guest, call, status, kind, words):
    error = error_of(call(guest), status)
    assert error["__type"] == kind
    assert words in error["message"]


def test_bad_inputs_are_all_named(public):
    error = public.refused("package_list", 409, limit="many", include_private="perhaps")
    assert (error["__type"], error["limit"], set(error)) == (
        "Validation Error",
        ["Invalid integer"],
        {"__type", "limit", "include_private"},
    )


def test_jsonp_wraps_the_answer(editor, lab, guest):
    name = editor.new_package(lab)["name"]
    answer = guest.get("action/package_list?callback=take.it")
    assert answer.headers["Content-Type"].startswith("application/javascript")
    assert json.loads(answer.text.removeprefix("take.it(").removesuffix(");"))["result"] == [name]


def test_help_is_made_from_the_declared_inputs(public):
    assert ":param id: The package's id or name.\n:type id: string" in public.help_show(name="package_show")
    assert "does not exist" in public.refused("help_show", 404, name="nope")["message"]


@pytest.mark.parametrize("name", sorted(all_actions()))
def test_no_value_of_the_wrong_type_breaks_an_action(admin, name):
    ckan, inputs = Ckan(admin), all_actions()[name].inputs
    assert all_actions()[name].description
    for value in ("x", "", -1, 10**30, True, ["x"], [{"id": [], "name": {}}], {"a": None}):
        answer = ckan.send(name, **dict.fromkeys(inputs, value))
        assert answer.status_code < 500, (value, answer.text)
