import pytest

from apps.operations.queue import run_next_task
from tests.support.access import user_with
from tests.support.udata import Udata


@pytest.fixture
def root(admin):
    return Udata(admin)


@pytest.fixture
def public(guest):
    return Udata(guest)


@pytest.fixture
def outsider(stranger):
    return Udata(stranger)


@pytest.fixture
def head(admin):
    """A user who may create organizations, and so the only admin of `org`."""
    return Udata(user_with(admin, "dvContributor", "root"))


@pytest.fixture
def org(head):
    """An organization's slug."""
    return head.new_organization()["slug"]


@pytest.fixture
def editor(admin, org):
    return Udata(user_with(admin, "curator", org))


@pytest.fixture
def mail(mailoutbox):
    """Gives the messages since the last call, by their recipient's username."""

    def sent():
        while run_next_task("test"):
            pass
        messages = {message.to[0].partition("@")[0]: message for message in mailoutbox}
        assert len(messages) == len(mailoutbox)
        mailoutbox.clear()
        return messages

    return sent
