import pytest

from tests.support.browser import page  # noqa: F401
from tests.support.visitors import Visitor


@pytest.fixture
def visitor(guest):
    return Visitor(guest)
