"""`admin` and `guest` call the WSGI application in this process, in a transaction. `live` is a real server."""

import os
from datetime import datetime

import httpx
import pytest
from django.conf import settings
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connection
from django.utils import timezone
from lxml import etree

pytest.register_assert_rewrite("tests.support", "tests.keeping.steps", "tests.keeping.reads")

from apps.files import counting  # noqa: E402
from apps.users import oidc  # noqa: E402
from tests.support import solr  # noqa: E402
from tests.support.api import Api  # noqa: E402
from tests.support.servers import installation  # noqa: E402
from tests.support.site_caches import fill_site_caches  # noqa: E402


def pytest_collection_modifyitems(config, items):
    other = [item for item in items if any(mark.args != (connection.vendor,) for mark in item.iter_markers("only_on"))]
    config.hook.pytest_deselected(items=other)
    items[:] = [item for item in items if item not in other]


def pytest_runtest_setup(item):
    if item.get_closest_marker("solr") and not solr.BASE_URL:
        pytest.skip("Set DATAVERSE_TEST_SOLR_URL to the base URL of a Solr.")


@pytest.fixture(autouse=True)
def forget_earlier_tests():
    """What the process holds in memory outlives a rollback, while ids and ports are given out again."""
    counting._pending.clear()
    oidc._known.clear()
    oidc._failed_at.clear()


@pytest.fixture(scope="session")
def solr_core():
    """The core that the application in this process uses, when the suite runs on Solr."""
    with solr.new_core(settings.SOLR_URL.rpartition("/")[2]):
        yield


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker, solr_core):
    """The database of a new installation. Gives the superuser's credentials."""
    from apps.operations.first_start import create_admin_and_root

    # As Django's own test client does: closing the connection would end the test's transaction.
    request_started.disconnect(close_old_connections)
    request_finished.disconnect(close_old_connections)
    with django_db_blocker.unblock():
        return create_admin_and_root()


@pytest.fixture
def guest_at(db):
    """Makes a guest whose requests come from the given address."""
    from dataverse_py.wsgi import application

    fill_site_caches()  # or a count of queries would depend on what earlier tests loaded
    return lambda address: Api(settings.SITE_URL, transport=httpx.WSGITransport(application, remote_addr=address))


@pytest.fixture
def guest(guest_at):
    return guest_at("127.0.0.1")


@pytest.fixture
def admin(guest, django_db_setup):
    return guest.using(django_db_setup.token, "@dataverseAdmin")


@pytest.fixture
def stranger(admin):
    """A user with no role anywhere."""
    return admin.create_user()


@pytest.fixture
def dataset(admin):
    """A draft in the root, with no files."""
    return admin.create_dataset()


@pytest.fixture
def set_clock(monkeypatch):
    """Stops the application's clock at a time in ISO form."""
    return lambda moment: monkeypatch.setattr(timezone, "now", lambda: datetime.fromisoformat(f"{moment}+00:00"))


@pytest.fixture
def committed(django_capture_on_commit_callbacks):
    """A block after which the work that waits for a commit is done, although the test's transaction goes on."""
    return lambda: django_capture_on_commit_callbacks(execute=True)


@pytest.fixture(scope="session")
def live(tmp_path_factory):
    """A server with two workers, shared by the tests that leave its settings alone."""
    with installation(tmp_path_factory.mktemp("live")) as site:
        yield site.start()


@pytest.fixture
def fresh(tmp_path):
    """An installation of the test's own, not yet started."""
    with installation(tmp_path) as site:
        yield site


@pytest.fixture(scope="session")
def ddi_schema():
    path = os.environ.get("DATAVERSE_TEST_DDI_XSD")
    if not path:
        pytest.skip("Set DATAVERSE_TEST_DDI_XSD to the path of the DDI Codebook 2.5 XSD.")
    return etree.XMLSchema(etree.parse(path))
