"""easyDataverse 0.4.4, unpatched, against a live server."""

import httpx
import pytest
from easyDataverse import Dataverse

from tests.support.api import data
from tests.support.bodies import values_of

# It uses what its own dependencies have deprecated.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture
def site(live):
    return Dataverse(live.url, live.token)


@pytest.fixture
def dataset(site):
    dataset = site.create_dataset()
    dataset.citation.title = "Marées & surges"
    dataset.citation.subject = ["Physics"]
    dataset.citation.add_author(name="Harbour Survey Group", affiliation="Coast Institute")
    dataset.citation.add_dataset_contact(name="Data desk", email="desk@example.org")
    dataset.citation.add_ds_description(value="Hourly sea levels.")
    return dataset


def publish(site, pid):
    """easyDataverse leaves this to the pyDataverse client that it holds."""
    return data(site.native_api.publish_dataset(pid, "major"))["latestVersion"]


def test_a_deposit_is_published_loaded_edited_and_published_again(live, site, dataset, tmp_path):
    (tmp_path / "levels.csv").write_bytes(b"pier,level\nA,1.5\n")
    dataset.license = site.licenses["CC BY 4.0"]
    dataset.geospatial.add_coverage(country="France", city="Brest")
    dataset.add_file(str(tmp_path / "levels.csv"), dv_dir="raw", description="Hourly")
    pid = dataset.upload("root")
    first = publish(site, pid)

    loaded = site.load_dataset(pid, filedir=str(tmp_path / "copy"))
    assert (loaded.dict(), loaded.license.name) == (dataset.dict(), "CC BY 4.0")
    loaded.citation.title = "Surges"
    (tmp_path / "copy/raw/levels.csv").write_bytes(b"pier,level\nB,2\n")
    loaded.update()
    second = publish(site, pid)

    assert values_of(second) == values_of(first) | {"title": "Surges"}
    anyone = Dataverse(live.url)
    for version, content in {"1": b"pier,level\nA,1.5\n", "2": b"pier,level\nB,2\n"}.items():
        assert len(anyone.load_dataset(pid, version, filedir=str(tmp_path / version)).files) == 1
        assert (tmp_path / version / "raw/levels.csv").read_bytes() == content


def test_a_restricted_file_is_for_its_owner_only(live, site, dataset, tmp_path):
    (tmp_path / "names.txt").write_text("private")
    dataset.add_file(str(tmp_path / "names.txt"), restrict=True)
    publish(site, pid := dataset.upload("root"))

    site.load_dataset(pid, filedir=str(tmp_path / "owner"))

    assert (tmp_path / "owner/names.txt").read_text() == "private"
    with pytest.raises(httpx.HTTPStatusError, match="403"):
        Dataverse(live.url).load_dataset(pid, filedir=str(tmp_path / "guest"))
