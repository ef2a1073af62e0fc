from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command
from django.utils import timezone

from apps.community.models.activities import Activity
from apps.operations.queue import run_next_task
from apps.users.models import User
from tests.support.api import unique
from tests.support.ckan import Ckan


@pytest.fixture
def fan(stranger, lab):
    """Follows the lab, and wants mail."""
    User.objects.filter(username=stranger.identifier[1:]).update(activity_mail=True)
    Ckan(stranger).follow_group(id=lab)
    Ckan(stranger).dashboard_mark_activities_old()
    return Ckan(stranger)


@pytest.fixture
def mailed(admin, mailoutbox):
    def send():
        mailoutbox.clear()
        Ckan(admin).send_email_notifications()
        while run_next_task("test"):
            pass
        return list(mailoutbox)

    return send


@pytest.mark.parametrize("kind", ["dataset", "organization", "group", "user"])
def test_the_dashboard_holds_what_is_followed(admin, editor, lab, stranger, kind):
    package, group = editor.new_package(lab)["id"], Ckan(admin).group_create(name=unique("group"))["id"]
    Ckan(admin).member_create(id=group, object=package, object_type="package", capacity="public")
    target = {"dataset": package, "organization": lab, "group": group, "user": editor.api.identifier[1:]}[kind]
    reader = Ckan(stranger)
    getattr(reader, f"follow_{kind.replace('organization', 'group')}")(id=target)
    editor.package_patch(id=package, title="Followed")
    Ckan(admin).new_package(title="Elsewhere")
    (newest,) = reader.dashboard_activity_list(limit=1)
    assert (newest["data"]["package"]["title"], newest["is_new"]) == ("Followed", True)


def test_others_visible_work_is_new_once_until_it_is_marked_old(editor, fan, lab):
    fan.follow_user(id=editor.api.identifier[1:])
    editor.follow_group(id=lab)
    editor.dashboard_mark_activities_old()
    fan.dashboard_mark_activities_old()
    editor.new_package(lab)
    editor.new_package(lab, private=True)
    assert [one.dashboard_new_activities_count() for one in (fan, editor)] == [1, 0]
    assert [one["is_new"] for one in fan.dashboard_activity_list(limit=2)] == [True, False]
    assert [one["is_new"] for one in editor.dashboard_activity_list(limit=2)] == [False, False]
    fan.dashboard_mark_activities_old()
    assert (fan.dashboard_new_activities_count(), fan.dashboard_activity_list()[0]["is_new"]) == (0, False)


def test_the_dashboard_takes_no_query_for_each_follow(editor, fan, lab, django_assert_max_num_queries):
    for _ in range(8):
        fan.follow_dataset(id=editor.new_package(lab)["id"])
    with django_assert_max_num_queries(28):
        assert len(fan.dashboard_activity_list(limit=8)) == 8


def test_news_is_mailed_once_and_only_to_those_who_asked(admin, editor, fan, lab, mailed):
    Ckan(admin.create_user()).follow_group(id=lab)
    editor.new_package(lab, title="River\nlevels")
    editor.new_package(lab, title="Secret", private=True)
    (message,) = mailed()
    assert message.to == [f"{fan.api.identifier[1:]}@example.org"]
    assert message.subject.startswith("1 new activity ")
    assert ('new dataset "River levels"' in message.body, "Secret" in message.body) == (True, False)
    assert mailed() == []
    editor.new_package(lab, title="Tides")
    assert ["River" in message.body for message in mailed()] == [False]


def test_news_that_is_seen_or_stale_is_not_mailed(editor, fan, lab, mailed):
    editor.new_package(lab)
    fan.dashboard_mark_activities_old()
    stale = editor.new_package(lab)["id"]
    Activity.objects.filter(dataset__uuid=stale).update(at=timezone.now() - timedelta(days=3))
    assert mailed() == []


def test_the_command_queues_the_same_mail(editor, fan, lab, mailed):
    editor.new_package(lab)
    call_command("mail-activity", stdout=(printed := StringIO()))
    assert (printed.getvalue(), len(mailed())) == ("Messages queued: 1\n", 1)


def test_a_site_without_mail_says_so(admin, settings):
    settings.EMAIL_BACKEND = settings.NO_MAIL
    assert "DATAVERSE_EMAIL_URL" in Ckan(admin).refused("send_email_notifications", 409)["message"]
