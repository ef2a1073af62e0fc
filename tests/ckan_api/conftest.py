import pytest

from tests.support.access import user_with
from tests.support.ckan import Ckan


@pytest.fixture
def lab(admin):
    """An organization's name."""
    return admin.create_dataverse()


@pytest.fixture
def editor(admin, lab):
    return Ckan(user_with(admin, "curator", lab))


@pytest.fixture
def public(guest):
    return Ckan(guest)
