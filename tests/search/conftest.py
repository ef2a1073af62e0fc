import httpx
import pytest
from django.conf import settings
from django.db import transaction

from dataverse_py.wsgi import application
from tests.search.catalog import build_catalog
from tests.support.api import Api


@pytest.fixture(scope="module")
def catalog(django_db_setup, django_db_blocker):
    """Once a test has asked for it, it is there for the rest of the module."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield build_catalog(Api(settings.SITE_URL, django_db_setup.token, transport=httpx.WSGITransport(application)))
        transaction.set_rollback(True)
