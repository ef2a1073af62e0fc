import pytest

from tests.support.api import data
from tests.support.sword import Sword


@pytest.fixture
def sword(admin):
    return Sword(admin)


@pytest.fixture
def pid(sword):
    return sword.create()


@pytest.fixture
def latest(admin):
    """Reads a dataset's latest version through the Native API."""
    return lambda pid: data(admin.get("datasets/:persistentId", params={"persistentId": pid}))["latestVersion"]
