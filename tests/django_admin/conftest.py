import pytest

from apps.users.models import User
from tests.django_admin.pages import Pages
from tests.support.browser import page  # noqa: F401


@pytest.fixture
def pages(db):
    """Django admin, with dataverseAdmin signed in."""
    signed_in = Pages()
    signed_in.client.force_login(User.objects.get(username="dataverseAdmin"))
    return signed_in
