"""pyDataverse 0.3.5, unpatched, against a live server."""

import io
import json
import random
import zipfile

import pytest
from lxml import etree
from pyDataverse.api import DataAccessApi, MetricsApi, NativeApi, SwordApi
from pyDataverse.exceptions import ApiAuthorizationError, DataverseNotEmptyError, OperationFailedError
from pyDataverse.models import Datafile, Dataset, Dataverse

from tests.support.api import data, refusal, unique
from tests.support.bodies import REQUIRED, dataset_body, dataverse_body, field, values_of

# It warns of its own default arguments.
pytestmark = pytest.mark.filterwarnings("ignore:The auth parameter is deprecated", "ignore:You provided both")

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


@pytest.fixture
def file(api, pid, tmp_path):
    (tmp_path / "levels.csv").write_bytes(FILES["levels.csv"])
    return data(api.upload_datafile(pid, str(tmp_path / "levels.csv")))["files"][0]["dataFile"]["id"]


def test_it_edits_metadata_by_pid_and_by_id(api, pid):
    title = json.dumps({"fields": [field("title", "Surges")]})
    assert "replace=true" in refusal(api.edit_dataset_metadata(pid, title), 400)

    dataset = data(api.edit_dataset_metadata(pid, title, replace=True))["datasetId"]
    data(api.edit_dataset_metadata(dataset, json.dumps({"fields": [field("language", ["Breton"])]}), is_pid=False))

    edited = {"title": "Surges", "language": ["French", "English", "Breton"]}
    assert values_of(data(api.get_dataset(pid))["latestVersion"]) == VALUES | edited


def test_it_describes_and_replaces_a_published_file(live, api, anyone, pid, file, tmp_path):
    data(api.publish_dataset(pid))
    (tmp_path / "new.csv").write_bytes(b"pier,level\nB,2\n")

    api.update_datafile_metadata(file, json.dumps({"description": "Checked"}))
    assert api.get_datafile_metadata(file, is_draft=True).json()["description"] == "Checked"
    assert api.get_datafile_metadata(file).json()["description"] == ""
    assert data(api.redetect_file_type(file, dry_run=True))["newContentType"] == "text/csv"
    data(api.replace_datafile(file, str(tmp_path / "new.csv"), json.dumps({"forceReplace": True}), is_filepid=False))
    data(api.publish_dataset(pid, "major"))

    [new] = anyone.get_children(pid, "dataset", ["datafiles"])
    downloads = DataAccessApi(live.url)
    assert downloads.get_datafile(new["datafile_id"], "original", is_pid=False).content == b"pier,level\nB,2\n"
    with zipfile.ZipFile(io.BytesIO(downloads.get_datafiles(f"{file},{new['datafile_id']}").content)) as archive:
        assert archive.read("levels.csv") == FILES["levels.csv"]


def test_a_restricted_file_opens_once_a_request_is_granted(live, api, pid, file):
    reader = live.admin.create_user()
    as_owner, as_reader = DataAccessApi(live.url, live.token), DataAccessApi(live.url, reader.token)
    data(api.restrict_datafile(file))
    data(api.publish_dataset(pid))
    refusal(as_reader.get_datafile(file, is_pid=False), 403)

    data(as_reader.request_access(file))
    assert [user["identifier"] for user in data(as_owner.list_file_access_requests(file))] == [reader.identifier]
    data(as_owner.grant_file_access(file, reader.identifier))

    assert as_reader.get_datafile(file, is_pid=False).content == FILES["levels.csv"]


def test_it_manages_a_private_url(api, pid):
    link = data(api.create_dataset_private_url(pid))["link"]
    assert data(api.get_dataset_private_url(pid))["link"] == link
    data(api.delete_dataset_private_url(pid))
    refusal(api.get_dataset_private_url(pid), 404)


def test_it_imports_counts_and_destroys_a_dataset(live, api, alias):
    def count():
        return data(MetricsApi(live.url).total("datasets"))["count"]

    pid, before = f"doi:10.5072/{unique('OLD')}", count()
    data(api.create_dataset(alias, json.dumps(dataset_body()), pid=pid, publish=True), 201)
    assert (count(), data(api.get_dataset_lock(pid))) == (before + 1, [])

    data(api.destroy_dataset(pid))

    refusal(api.get_dataset(pid), 404)


def test_it_gets_the_sword_service_document(live, alias):
    service = etree.fromstring(SwordApi(live.url, api_token=live.token).get_service_document().content)
    assert f"The {alias}" in [title.text for title in service.findall(".//{*}collection/{*}title")]
