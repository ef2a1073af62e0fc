from tests.support.access import grant
from tests.support.api import refusal
from tests.support.bodies import dataset_body
from tests.support.ckan import Ckan
from tests.udata_api import keys


def roles(udata, org):
    return {one["user"]["slug"]: one["role"] for one in udata.get(f"organizations/{org}")["members"]}


def test_an_accepted_member_deposits_natively_and_is_an_editor_in_ckan(head, outsider, public, org):
    refusal(outsider.api.post(f"dataverses/{org}/datasets", json=dataset_body()), 401)

    asked = outsider.post(f"organizations/{org}/membership", 201, comment="I run the gauges.")
    member = head.post(f"organizations/{org}/membership/{asked['id']}/accept")

    assert (member["role"], keys.missing(member, keys.MEMBER)) == ("editor", [])
    outsider.api.publish(outsider.api.create_dataset(org, title="Gauges"))
    assert [member["user"]["id"], "user", "editor"] in [
        [one[0], one[1], one[2].lower()] for one in Ckan(public.api).member_list(id=org)
    ]
    assert public.listed(f"organizations/{org}/datasets", "title") == ["Gauges"]


def test_a_request_is_mailed_once_and_can_be_reworded(head, editor, outsider, org, mail):
    path = f"organizations/{org}/membership"
    asked = outsider.post(path, 201, comment="Please.")
    assert keys.missing(asked, keys.REQUEST) == []
    ((recipient, message),) = mail().items()
    assert recipient == head.name
    assert "Please." in message.body
    assert outsider.post(path, 200, comment="Really.") == asked | {"comment": "Really."}
    assert mail() == {}
    head.post(f"{path}/{asked['id']}/accept")
    assert "accepted" in mail()[outsider.name].subject
    assert outsider.post(path, 409)["role"] == head.post(f"{path}/{asked['id']}/accept", 409)["role"] == "editor"


def test_a_refusal_carries_its_comment_and_is_final(head, outsider, org, mail):
    path = f"organizations/{org}/membership"
    asked = outsider.call("POST", path, 201)
    mail()
    assert head.post(f"{path}/{asked['id']}/refuse", comment="Staff only.") == {}
    assert "Staff only." in mail()[outsider.name].body
    assert "already been refused" in head.post(f"{path}/{asked['id']}/accept", 409)["message"]
    assert roles(head, org) == {head.name: "admin"}
    outsider.post(path, 201)
    assert [one["status"] for one in head.get(path)] == ["refused", "pending"]
    assert [one["refusal_comment"] for one in head.get(path, status="refused")] == ["Staff only."]
    head.get(path, 400, status="lost")
    head.post(f"{path}/nothing/refuse", 404)
    head.post(f"organizations/{head.new_organization()['id']}/membership/{asked['id']}/refuse", 404)


def test_an_applicant_sees_only_their_own_requests(head, editor, outsider, org):
    path = f"organizations/{org}/membership"
    asked = outsider.post(path, 201)
    assert outsider.get(path, user=asked["user"]["id"]) == [asked]
    assert keys.missing(head.get(path), keys.REQUEST) == []
    assert head.get(path, user=head.name) == []
    outsider.get(path, 403)
    outsider.get(path, 403, user=head.name)


def test_an_address_shows_only_to_its_owner_and_to_those_they_asked(head, editor, outsider, public, org):
    outsider.post(f"organizations/{org}/membership", 201)
    assert head.get(f"organizations/{org}/membership")[0]["user"]["email"] == f"{outsider.name}@example.org"
    assert editor.get(f"organizations/{org}/membership")[0]["user"]["email"] is None
    assert [one["user"]["email"] for one in head.get(f"organizations/{org}")["members"]] == [
        head.get("me")["email"],
        None,
    ]
    for path in ("organizations", f"organizations/{org}", f"users/{head.name}"):
        assert "@example.org" not in public.send("GET", path).text


def test_a_member_is_added_changed_and_removed_and_is_told(head, outsider, org, mail):
    outsider.post(f"organizations/{org}/membership", 201)
    mail()
    path = f"organizations/{org}/member/{outsider.get('me')['id']}"
    head.put(path, 404, role="admin")
    added = head.post(path, 201)
    assert (added["role"], keys.missing(added, keys.MEMBER)) == ("editor", [])
    assert "now an editor" in mail()[outsider.name].subject
    assert head.get(f"organizations/{org}/membership", status="pending") == []
    assert head.post(path, 409, role="admin").items() >= added.items()
    assert set(head.put(path, 400, role="owner")["errors"]) == set(head.put(path, 400)["errors"]) == {"role"}
    assert keys.missing(head.put(path, role="admin"), keys.MEMBER) == []
    assert "now an admin" in mail()[outsider.name].subject
    assert roles(head, org) == {head.name: "admin", outsider.name: "admin"}
    head.delete(path)
    assert "no longer" in mail()[outsider.name].subject
    head.delete(path, 404)
    head.post(f"organizations/{org}/member/nobody", 404)


def test_anyone_may_leave_but_the_last_admin(head, editor, org, mail):
    own = f"organizations/{org}/member/{head.name}"
    assert "last admin" in head.delete(own, 409)["message"]
    assert "last admin" in head.put(own, 409, role="editor")["message"]
    editor.delete(f"organizations/{org}/member/{editor.name}")
    assert (roles(head, org), mail()) == ({head.name: "admin"}, {})


def test_one_who_may_only_read_is_listed_so_and_may_ask_for_more(head, outsider, org):
    grant(head.api, outsider.api.identifier, "member", org)
    assert roles(head, org)[outsider.name] == "member"
    asked = outsider.post(f"organizations/{org}/membership", 201)
    head.post(f"organizations/{org}/membership/{asked['id']}/accept")
    assert roles(head, org)[outsider.name] == "editor"
