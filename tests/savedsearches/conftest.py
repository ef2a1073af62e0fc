import pytest


@pytest.fixture
def showcase(admin):
    return admin.create_dataverse(name="Showcase")
