"""What each release stored opens in this one, and gives the answers that it gave then, or more."""

import json
import tarfile
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.keeping.reads import SAME_ADDRESS, answers, require_same
from tests.keeping.steps import site_in, succeed
from tests.support.servers import Installation

ARCHIVES = sorted(Path(__file__).parent.glob("*.tar.xz"))


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.name.removesuffix(".tar.xz"))
def unpacked(request, tmp_path):
    with tarfile.open(request.param) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def require_its_answers(site, unpacked):
    recorded = json.loads((unpacked / "recorded.json").read_text())
    assert len(recorded["answers"]) > 300
    require_same(recorded["answers"], answers(site, recorded["reads"]), more_allowed=True)
    assert "all are whole" in succeed(site, "verify")


def test_this_release_has_an_archive():
    assert f"{version('dataverse-py')}.tar.xz" in [path.name for path in ARCHIVES]


def test_its_home_folder_opens(unpacked):
    require_its_answers(Installation(unpacked, **SAME_ADDRESS), unpacked)


def test_its_backup_restores(unpacked):
    with site_in(unpacked / "restored", SOLR_URL="", **SAME_ADDRESS) as site:
        succeed(site, "restore", unpacked / "backup")
        require_its_answers(site, unpacked)
