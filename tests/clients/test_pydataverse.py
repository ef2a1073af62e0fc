"""pyDataverse 0.3.5, unpatched, against a live server."""

import json
import random

import pytest
from lxml import etree
from pyDataverse.api import DataAccessApi, NativeApi
from pyDataverse.exceptions import ApiAuthorizationError, DataverseNotEmptyError, OperationFailedError
from pyDataverse.models import Datafile, Dataset, Dataverse

from tests.support.api import data, refusal, unique
from tests.support.bodies import REQUIRED, dataset_body, dataverse_body, values_of

# It warns of its own default arguments.
pytestmark = pytest.mark.filterwarnings("ignore:The auth parameter is deprecated")

VALUES = REQUIRED | {
    "title": "Marées <2021> & surges 🌊",
    "keyword": [{"keywordValue": "tides", "keywordVocabulary": "Local"}, {"keywordValue": "storm surge"}],
    "language": ["French", "English"],
    "productionDate": "2021-11",
    "geographicCoverage": [{"country": "France", "city": "Brest"}],
}
FILES = {
    "levels.csv": b"pier,level\r\nA,1.5\r\n",
    "relevé brut.bin": random.Random(0).randbytes(200_000),
    "empty.txt": b"",
}


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def api(live):
    return NativeApi(live.url, live.token)


@pytest.fixture
def anyone(live):
    return NativeApi(live.url)


@pytest.fixture
def alias(api):
    alias = unique("lab")
    data(api.create_dataverse(":root", json.dumps(dataverse_body(alias))), 201)
    data(api.publish_dataverse(alias))
    return alias


@pytest.fixture
def pid(api, alias):
    return data(api.create_dataset(alias, json.dumps(dataset_body(**VALUES))), 201)["persistentId"]


def test_a_published_deposit_comes_back_with_the_same_values_and_bytes(live, api, anyone, pid, tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
        data(api.upload_datafile(pid, str(tmp_path / name)))
    with pytest.raises(ApiAuthorizationError):
        anyone.get_dataset(pid)

    data(api.publish_dataset(pid, "major"))

    assert values_of(data(anyone.get_dataset(pid))["latestVersion"]) == VALUES
    files = {file["label"]: file["dataFile"]["id"] for file in data(anyone.get_datafiles_metadata(pid))}
    downloads = DataAccessApi(live.url)
    assert {name: downloads.get_datafile(file, is_pid=False).content for name, file in files.items()} == FILES


def test_what_its_models_write_is_accepted_and_comes_back(api, anyone, tmp_path):
    alias, dataverse, dataset, file = unique("lab"), Dataverse(), Dataset(), Datafile()
    about = dataverse_body(alias, affiliation="Coast Institute", dataverseType="LABORATORY")
    dataverse.set(about)
    dataset.set(VALUES | {"citation_displayName": "Citation Metadata"})
    (tmp_path / "levels.csv").write_bytes(FILES["levels.csv"])
    details = {"description": "Hourly levels", "directoryLabel": "raw/2021", "categories": ["Data"]}

    data(api.create_dataverse("root", dataverse.json()), 201)
    pid = data(api.create_dataset(alias, dataset.json()), 201)["persistentId"]
    file.set(details | {"pid": pid, "filename": "levels.csv"})
    data(api.upload_datafile(pid, str(tmp_path / "levels.csv"), file.json()))
    data(api.publish_dataverse(alias))
    data(api.publish_dataset(pid))

    shown, version = data(api.get_dataverse(alias)), data(anyone.get_dataset_version(pid, "1.0"))
    assert [contact["contactEmail"] for contact in shown["dataverseContacts"]] == ["lab@example.org"]
    del about["dataverseContacts"]
    assert {key: shown[key] for key in about} == about
    assert values_of(version) == VALUES
    assert [{key: entry[key] for key in details} for entry in version["files"]] == [details]


def test_each_release_is_listed_and_keeps_its_files(api, anyone, pid, tmp_path):
    (tmp_path / "late.txt").write_text("late")
    data(api.publish_dataset(pid))
    data(api.upload_datafile(pid, str(tmp_path / "late.txt")))
    assert "as minor version" in refusal(api.publish_dataset(pid, "minor"), 403)

    data(api.publish_dataset(pid, "major"))

    versions = data(anyone.get_dataset_versions(pid))
    assert [(version["versionNumber"], len(version["files"])) for version in versions] == [(2, 1), (1, 0)]


def test_it_walks_the_tree(api, alias, pid):
    children = api.get_children(alias, children_types=["datasets"])
    assert [(child["type"], child["pid"]) for child in children] == [("dataset", pid)]


def test_anyone_exports_a_published_dataset_in_every_format(api, anyone, pid):
    data(api.publish_dataset(pid))

    for name, element in {"ddi": "titl", "oai_ddi": "titl", "dcterms": "title", "oai_dc": "title"}.items():
        document = etree.fromstring(anyone.get_dataset_export(pid, name).content)
        assert document.findtext(f".//{{*}}{element}") == VALUES["title"], name
    assert values_of(anyone.get_dataset_export(pid, "dataverse_json").json()["datasetVersion"]) == VALUES


def test_a_draft_is_deleted_and_then_its_dataverse(api, alias, pid):
    with pytest.raises(DataverseNotEmptyError):
        api.delete_dataverse(alias)

    data(api.delete_dataset(pid))
    data(api.delete_dataverse(alias))

    refusal(api.get_dataset(pid), 404)
    refusal(api.get_dataverse(alias), 404)


def test_a_published_dataset_is_not_deleted(api, anyone, pid):
    data(api.publish_dataset(pid))

    with pytest.raises(OperationFailedError, match="Published datasets"):
        api.delete_dataset(pid)

    assert data(anyone.get_dataset(pid))["latestVersion"]["versionState"] == "RELEASED"


def test_it_knows_the_user_and_the_version(live, api):
    assert data(api.get_user())["identifier"] == "@dataverseAdmin"
    assert data(api.get_info_version())["version"] == "6.8"
    with pytest.raises(ApiAuthorizationError, match="Bad API key"):
        NativeApi(live.url, "wrong").get_user()
