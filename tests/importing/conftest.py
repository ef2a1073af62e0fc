import io
from dataclasses import dataclass

import pytest
from django.core.management import call_command

from tests.importing.mock_dataverse import ALIAS, TOKEN, MockDataverse, serving
from tests.support.api import data


@dataclass
class Ran:
    status: int
    report: str


@pytest.fixture
def source():
    mock = MockDataverse()
    with serving(mock) as mock.url:
        yield mock


@pytest.fixture
def import_from(admin, monkeypatch, committed):
    """Runs the command in this process, and so into the site that `admin` and `guest` call."""
    monkeypatch.setenv("no_proxy", "*")

    def run(url, *options, token):
        monkeypatch.setenv("DATAVERSE_SOURCE_TOKEN", token or "")
        out, status = io.StringIO(), 0
        with committed():
            try:
                call_command("import-from", url, "--retries=0", *options, stdout=out, stderr=out)
            except SystemExit as ending:
                status = ending.code
        return Ran(status, out.getvalue())

    return run


@pytest.fixture
def run(import_from, source):
    """Imports the mock's dataverse, and expects this exit status."""

    def run(*options, status=0, token=TOKEN):
        ran = import_from(f"{source.url}/dataverse/{ALIAS}", *options, token=token)
        assert ran.status == status, ran.report
        return ran.report

    return run


@pytest.fixture
def here(admin):
    """The id that the dataset with a PID has here, if there is one."""

    def find(pid):
        answer = admin.get("datasets/:persistentId", params={"persistentId": pid})
        return None if answer.status_code == 404 else data(answer)["id"]

    return find
