import pytest

from tests.support.access import user_with
from tests.support.visitors import Visitor


@pytest.fixture
def lab(admin):
    return admin.create_dataverse()


@pytest.fixture
def depositor(admin, lab):
    """The API client of a user who may create datasets in the lab, and edit but not publish them."""
    return user_with(admin, "dsContributor", lab)


@pytest.fixture
def author(depositor):
    """The depositor's browser."""
    return Visitor(depositor)


@pytest.fixture
def curator(admin, lab):
    return Visitor(user_with(admin, "curator", lab))


@pytest.fixture
def draft(depositor, lab):
    return depositor.create_dataset(lab)
