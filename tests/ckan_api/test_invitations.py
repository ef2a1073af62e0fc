import re

import pytest
from django_tasks_db.models import DBTaskResult
from lxml import html

from apps.community.topics.repositories import find_topic
from apps.community.topics.services import create_topic
from apps.core.models import Event
from apps.operations.queue import run_next_task
from apps.packages.profiles import Profile
from apps.users.authentication import acting_as
from apps.users.models import Invitation, User
from tests.support.access import permissions, user_with
from tests.support.api import PASSWORD, data
from tests.support.ckan import Ckan

ADDRESS = "newcomer@example.org"
FORM = {"name": "New Comer", "password": PASSWORD, "again": PASSWORD}


@pytest.fixture
def head(admin, lab):
    return Ckan(user_with(admin, "admin", lab))


@pytest.fixture
def invite(head, lab, mailoutbox):
    """Gives the pending user and the mailed link."""

    def send(**more):
        user = head.user_invite(**{"email": ADDRESS, "group_id": lab, "role": "editor"} | more)
        while run_next_task("test"):
            pass
        assert mailoutbox[-1].to == [ADDRESS]
        return user, re.search(r"http\S+", mailoutbox[-1].body)[0]

    return send


def test_an_invitee_sets_a_password_once_and_has_the_role(invite, guest, lab, public):
    user, link = invite()
    assert (user["state"], user["email"]) == ("pending", ADDRESS)
    assert "newcomer" not in str(public.user_show(id=user["id"]))
    assert public.user_list(q=user["name"]) == []
    page = guest.get(link)
    assert (page.status_code, page.headers["X-Frame-Options"]) == (200, "DENY")
    assert "no-store" in page.headers["Cache-Control"]
    token = html.fromstring(guest.post(link, data=FORM).text).get_element_by_id("token").text
    assert "PublishDataset" in permissions(guest.using(token), lab)
    assert data(guest.get(f"builtin-users/{user['name']}/api-token", params={"password": PASSWORD}))["message"] == token
    assert [(one["state"], one["fullname"]) for one in public.user_list(q=user["name"])] == [("active", "New Comer")]
    assert guest.post(link, data=FORM).status_code == 404


def test_the_secret_is_stored_nowhere(invite):
    secret = invite()[1].partition("=")[2]
    assert secret not in str([list(model.objects.values()) for model in (DBTaskResult, Event, Invitation, User)])


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"again": "other"}, "differ"),
        ({"password": "short", "again": "short"}, "8 characters"),
        ({"name": "\0"}, "NUL"),
    ],
)
def test_a_mistake_on_the_form_does_not_use_the_link_up(invite, guest, wrong, cause):
    _, link = invite()
    page = guest.post(link, data=FORM | {"name": '"><blink>'} | wrong)
    assert (page.status_code, cause in page.text, "<blink>" in page.text) == (400, True, False)
    assert guest.post(link, data=FORM).status_code == 200


def test_a_link_expires_and_inviting_again_replaces_it(invite, guest, set_clock):
    (first, old), (second, new) = invite(name="chosen"), invite()
    assert first["name"] == second["name"] == "chosen"
    assert (guest.get(old).status_code, guest.get(new).status_code) == (404, 200)
    set_clock("2200-01-01T00:00:00")
    assert guest.post(new, data=FORM).status_code == 404


@pytest.mark.parametrize(
    "change", [{"state": "deleted"}, {"email": "other@example.org"}, {"password": PASSWORD}], ids=str
)
def test_a_superusers_change_withdraws_the_link(invite, admin, guest, change):
    user, link = invite()
    Ckan(admin).user_patch(id=user["id"], **change)
    assert guest.post(link, data=FORM).status_code == 404


def test_a_refused_invitation_leaves_nothing(head, lab, settings):
    asked = {"email": ADDRESS, "group_id": lab, "role": "member"}
    for wrong in ({"email": "ADMIN@example.org"}, {"email": "a\n@example.org"}, {"role": "owner"}, {"name": "no good"}):
        assert head.refused("user_invite", 409, **asked | wrong).keys() == {*wrong, "__type"}
    head.refused("user_invite", 404, **asked | {"group_id": "nowhere"})
    settings.EMAIL_BACKEND = settings.NO_MAIL
    assert "DATAVERSE_EMAIL_URL" in head.refused("user_invite", 409, **asked)["message"]
    assert (User.objects.filter(is_pending=True).count(), DBTaskResult.objects.count()) == (0, 0)


def test_a_user_sends_only_so_many_a_day(invite, head, admin, lab, monkeypatch):
    monkeypatch.setattr("apps.core.limits.INVITATIONS_A_DAY", 1)
    invite()
    head.refused("user_invite", 429, email=ADDRESS, group_id=lab, role="member")
    for _ in range(2):
        assert Ckan(admin).user_invite(email=ADDRESS, group_id=lab, role="member")["state"] == "pending"


def test_starting_a_group_is_not_enough_to_make_accounts(invite, head, stranger):
    for name, api in (("theirs", stranger), ("ours", head.api)):
        create_topic(acting_as(User.objects.get(username=api.identifier[1:])), Profile(name=name))
    for caller in (Ckan(stranger), head):
        caller.refused("user_invite", 403, email=ADDRESS, group_id="theirs", role="member")
    user, _ = invite(group_id="ours")
    assert find_topic("ours").members.get(user__username=user["name"]).capacity == "editor"
