from datetime import timedelta

import pytest
from django.utils import timezone

from apps.dois.tasks import queue_due_dois
from apps.operations.queue import run_next_task
from tests.django_admin.conftest import pages  # noqa: F401
from tests.support.datacite import PASSWORD, PREFIX, USERNAME, DataCite


@pytest.fixture
def datacite(admin, settings):
    admin.set_setting(":Authority", PREFIX)
    with DataCite() as server, server.serving():
        settings.DATACITE_URL, settings.DATACITE_USERNAME, settings.DATACITE_PASSWORD = server.url, USERNAME, PASSWORD
        yield server


@pytest.fixture
def work(set_clock):
    """Does what the worker would, after so much time has passed."""

    def work(**passed):
        if passed:
            set_clock(f"{timezone.now() + timedelta(**passed):%Y-%m-%dT%H:%M:%S.%f}")
        while queue_due_dois() or run_next_task("test"):
            pass

    return work
