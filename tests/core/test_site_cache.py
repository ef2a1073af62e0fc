from django.db import transaction

from apps.core.models import Setting, SiteRevision
from apps.core.principal import OPERATOR
from apps.core.services import set_setting
from apps.core.site_settings import PUBLISH_POPUP_TEXT
from tests.support.api import data

NAME = PUBLISH_POPUP_TEXT.name


def test_a_change_by_another_process_holds_from_the_next_request(admin, guest):
    admin.set_setting(NAME, "old")
    assert data(guest.get(f"info/settings/{NAME}"))["message"] == "old"
    Setting.objects.filter(name=NAME).update(value="new")
    SiteRevision.objects.update(mark="elsewhere")
    assert data(guest.get(f"info/settings/{NAME}"))["message"] == "new"


def test_a_change_that_was_rolled_back_is_forgotten(db):
    with transaction.atomic():
        set_setting(OPERATOR, NAME, "undone")
        assert PUBLISH_POPUP_TEXT() == "undone"
        transaction.set_rollback(True)
    set_setting(OPERATOR, ":Anything", "else")
    assert PUBLISH_POPUP_TEXT() == ""
