"""Describing files, through HTTP. `work` does what the background worker would."""

import hashlib
import io
import os
import zipfile
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django_tasks_db.models import DBTaskResult
from lxml import etree

from apps.core import limits
from apps.files import storage
from apps.operations.queue import run_next_task
from apps.tabular import tasks
from apps.tabular.models import DataTable, Variable
from tests.support.api import data, refusal
from tests.tabular.tables import old_workbook, survey, workbook

CSV = 'gauge;sea level;remark\nMálaga;1,5;"calm;\n""flat""\tsea"\nKöln;2,5;\n'.encode()
HEADER = "gauge\tsea level\tremark\n"
ROWS = '"Málaga"\t1.5\t"calm;\n""flat""\tsea"\n"Köln"\t2.5\t\n'
DERIVED = [
    "access/datafile/{}?format=tab",
    "access/datafile/{}?variables=gauge",
    "access/datafile/{}?noVarHeader=true",
    "access/datafile/{}/metadata",
    "access/datafile/{}/metadata/ddi",
    "access/datafile/{}/metadata/preprocessed",
    "access/datafile/bundle/{}",
    "files/{}/dataTables",
]


def work():
    while run_next_task("test"):
        pass


def shown(api, file):
    return data(api.get(f"files/{file}"))["dataFile"]


def export(api, pid, exporter="ddi", **more):
    response = api.get("datasets/export", params={"exporter": exporter, "persistentId": pid, **more})
    assert response.status_code == 200, response.text
    return response.content


def variable_names(codebook):
    return [variable.get("name") for variable in etree.fromstring(codebook).iterfind("{*}dataDscr/{*}var")]


@pytest.fixture
def dataset(admin):
    return admin.create_dataset()


@pytest.fixture
def file(admin, dataset):
    added = admin.add_file(dataset, "tides.csv", CSV)
    work()
    return added


def test_a_described_file_stays_the_original(admin, dataset):
    file = admin.add_file(dataset, "tides.csv", CSV)
    before = shown(admin, file)
    assert (before["tabularData"], before["ingest"]) == (False, {"status": "queued"})
    assert "waiting" in refusal(admin.get(f"files/{file}/dataTables"), 400)

    work()

    assert shown(admin, file) == before | {
        "tabularData": True,
        "ingest": {"status": "described"},
        "originalFileFormat": "text/csv",
        "originalFormatLabel": "Comma Separated Values",
        "originalFileSize": len(CSV),
        "originalFileName": "tides.csv",
    }
    assert before["md5"] == hashlib.md5(CSV).hexdigest()
    assert [admin.get(f"access/datafile/{file}{query}").content for query in ("", "?format=original")] == [CSV, CSV]


def test_a_file_that_cannot_be_read_stays_ordinary_with_the_reason(admin, dataset):
    file = admin.add_file(dataset, "tides.csv", b"a,b\n1,2,3\n")
    work()

    found = shown(admin, file)
    assert (found["tabularData"], found["ingest"]["status"]) == (False, "failed")
    assert "Row 2 has 3 cells" in found["ingest"]["reason"]
    assert "Row 2 has 3 cells" in refusal(admin.get(f"access/datafile/{file}?format=tab"), 400)
    assert admin.get(f"access/datafile/{file}").content == b"a,b\n1,2,3\n"


@pytest.mark.parametrize(
    ("name", "said"), [("notes.txt", {}), ("tides.csv", {"tabIngest": False}), ("tides.csv", {"tabIngest": "false"})]
)
def test_other_files_are_left_alone(admin, dataset, name, said):
    file = admin.add_file(dataset, name, CSV, **said)
    assert "ingest" not in shown(admin, file)
    assert not run_next_task("test")
    for route in DERIVED:
        assert "only available for tabular files" in refusal(admin.get(route.format(file)), 400)


def test_replacements_and_the_members_of_a_zip_are_described(admin, dataset):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("survey.sav", survey("sav"))
        archive.writestr("tides.csv", CSV)
        archive.writestr("waves.xls", old_workbook([["a"], [1]]))
    old = data(admin.upload(f"datasets/{dataset}/add", "all.zip", content.getvalue()))["files"][1]["dataFile"]["id"]
    data(admin.upload(f"files/{old}/replace", "tides.xlsx", workbook([["a"], [1]])))
    work()
    assert {one["label"]: one["dataFile"]["tabularData"] for one in admin.version(dataset)["files"]} == {
        "survey.sav": True,
        "tides.xlsx": True,
        "waves.xls": True,
    }


def test_the_tab_form_is_served_whole_or_in_part(admin, file, monkeypatch):
    monkeypatch.setattr(storage, "PIECE_BYTES", 7)
    gauge, level, _ = (one["id"] for one in data(admin.get(f"files/{file}/dataTables"))[0]["dataVariables"])
    expected = {
        "format=tab": HEADER + ROWS,
        "format=tab&noVarHeader=True": ROWS,
        f"format=subset&variables={level},v{gauge}": 'sea level\tgauge\n1.5\t"Málaga"\n2.5\t"Köln"\n',
        "vars=remark": 'remark\n"calm;\n""flat""\tsea"\n""\n',
        "variables=sea level&noVarHeader=1": "1.5\n2.5\n",
    }
    answers = {query: admin.get(f"access/datafile/{file}?{query}") for query in expected}

    assert {query: answer.text for query, answer in answers.items()} == expected
    assert all('filename="tides.tab"' in answer.headers["Content-Disposition"] for answer in answers.values())
    assert admin.get(f"access/datafile/{file}?format=tab", headers={"Range": "bytes=0-4"}).text == "gauge"
    assert "no variable 'depth'" in refusal(admin.get(f"access/datafile/{file}?vars=depth"), 400)
    assert "only given whole" in refusal(admin.get(f"access/datafile/{file}?vars=gauge&format=original"), 400)
    assert "'RData' is not available" in refusal(admin.get(f"access/datafile/{file}?format=RData"), 400)


def test_variables_are_given_as_ddi_and_as_json(admin, dataset):
    file = admin.add_file(dataset, "survey.dta", survey("dta"))
    work()

    codebook = etree.fromstring(admin.get(f"access/datafile/{file}/metadata/ddi").content)
    _, level, shore = codebook.iterfind("{*}dataDscr/{*}var")
    statistics = {"vald": 4, "invd": 1, "mean": 3, "medn": 2.5, "mode": 2.5, "min": 1.5, "max": 5.5, "stdev": 3**0.5}
    assert [codebook.findtext(f".//{{*}}{tag}") for tag in ("titl", "caseQnty", "varQnty")] == [
        "Tide gauge readings",
        "5",
        "3",
    ]
    assert (level.findtext("{*}labl"), level.get("intrvl")) == ("Level <m> & swell", "contin")
    assert {one.get("type"): float(one.text) for one in level.iterfind("{*}sumStat")} == statistics
    assert [(one.get("missing"), *one.itertext()) for one in shore.iterfind("{*}catgry")][1::2] == [
        (None, "2", "Rock", "3"),
        ("Y", "a", "Not seen", "1"),
    ]

    (table,) = data(admin.get(f"files/{file}/dataTables"))
    assert (table["caseQuantity"], table["varQuantity"]) == (5, 3)
    assert {kind: float(value) for kind, value in table["dataVariables"][1]["summaryStatistics"].items()} == statistics
    assert admin.get(f"access/datafile/{file}/metadata/preprocessed").json()["variables"]["shore"]["mean"] == 1.75


@pytest.mark.parametrize(("name", "tab"), [("tides.csv", "tides.tab"), ("tides.tab", "tides-utf8.tab")])
def test_the_bundle_holds_the_original_the_tab_form_and_the_codebook(admin, dataset, name, tab):
    file = admin.add_file(dataset, name, CSV)
    work()
    bundle = zipfile.ZipFile(io.BytesIO(admin.get(f"access/datafile/bundle/{file}").content))
    assert {member: bundle.read(member) for member in bundle.namelist()} == {
        name: CSV,
        tab: (HEADER + ROWS).encode(),
        "tides-ddi.xml": admin.get(f"access/datafile/{file}/metadata").content,
    }


def test_a_cached_export_gains_the_variables_once_they_are_described(admin, guest, dataset):
    admin.add_file(dataset, "survey.dta", survey("dta"), description="Shores", directoryLabel="raw")
    admin.add_file(dataset, "tides.csv", b"\x03,b,b\n1,2,3\n")
    admin.add_file(dataset)
    admin.publish(dataset)
    pid = admin.pid(dataset)
    assert variable_names(export(guest, pid)) == []

    work()

    codebook = etree.fromstring(export(guest, pid))
    sections = [etree.QName(section).localname for section in codebook][2:]
    assert sections == ["fileDscr", "fileDscr", "dataDscr", "otherMat"]
    assert variable_names(export(guest, pid))[:3] == ["pier", "level", "shore"]
    assert variable_names(export(guest, pid, "oai_ddi")) == []
    if schema := os.environ.get("DATAVERSE_TEST_DDI_XSD"):
        etree.XMLSchema(etree.parse(schema)).assertValid(codebook)


@pytest.mark.parametrize("closed_by", ["draft", "restriction", "later restriction", "embargo"])
def test_variables_are_as_closed_as_the_bytes(admin, guest, stranger, dataset, file, closed_by):
    if closed_by == "later restriction":
        admin.publish(dataset)
        assert "gauge" in variable_names(export(guest, admin.pid(dataset), version="1.0"))
        assert {guest.get(route.format(file)).status_code for route in DERIVED} == {200}
    if closed_by == "embargo":
        admin.set_setting(":MaxEmbargoDurationInMonths", "-1")
        embargo = {"dateAvailable": str(timezone.now().date() + timedelta(days=9)), "fileIds": [file]}
        data(admin.post(f"datasets/{dataset}/files/actions/:set-embargo", json=embargo))
    elif closed_by != "draft":
        data(admin.put(f"files/{file}/restrict"))
    if closed_by != "draft":
        admin.publish(dataset)
        for exporter in ("ddi", "oai_ddi", "dataverse_json"):
            assert b"remark" not in export(guest, admin.pid(dataset), exporter, version="1.0")

    statuses = [{api.get(route.format(file)).status_code for route in DERIVED} for api in (guest, stranger, admin)]
    assert statuses == [{403}, {403}, {200}]


def test_a_guessed_encoding_is_shown_and_can_be_corrected(admin, dataset):
    file = admin.add_file(dataset, "towns.csv", "Plzeň,b\n1,2\n".encode("cp1250"))
    work()
    assert "read as cp1252" in shown(admin, file)["ingest"]["notes"][0]
    assert "'zlib' is not known" in refusal(admin.post(f"files/{file}/reingest?encoding=zlib"), 400)

    data(admin.post(f"files/{file}/reingest?encoding=windows-1250"))
    work()

    assert shown(admin, file)["ingest"] == {"status": "described"}
    assert variable_names(admin.get(f"access/datafile/{file}/metadata").content) == ["Plzeň", "b"]


def test_only_tabular_files_are_reingested_or_uningested(admin, dataset):
    file = admin.add_file(dataset)
    assert "text/plain cannot be described" in refusal(admin.post(f"files/{file}/reingest"), 400)
    assert "non-tabular" in refusal(admin.post(f"files/{file}/uningest"), 400)


@pytest.mark.parametrize("action", ["reingest", "uningest"])
def test_an_editor_changes_a_description_only_until_the_file_is_published(admin, stranger, dataset, file, action):
    route = f"files/{file}/{action}"
    refusal(stranger.post(route), 401)
    data(admin.post(f"datasets/{dataset}/assignments", json={"assignee": stranger.identifier, "role": "curator"}))
    data(stranger.post(route))
    assert not shown(admin, file)["tabularData"]
    data(admin.post(f"files/{file}/reingest"))
    admin.publish(dataset)
    assert "superuser" in refusal(stranger.post(route), 401)
    data(admin.post(route))


@pytest.mark.parametrize("call", ["DELETE files/{file}", "DELETE datasets/{dataset}", "POST files/{file}/uningest"])
def test_derivatives_go_with_their_file(admin, dataset, file, call, django_capture_on_commit_callbacks):
    key = DataTable.objects.get().tab_key
    assert default_storage.exists(key)
    with django_capture_on_commit_callbacks(execute=True):
        data(admin.request(*call.format(file=file, dataset=dataset).split()))
    assert (default_storage.exists(key), DataTable.objects.count(), Variable.objects.count()) == (False, 0, 0)


@pytest.mark.parametrize("call", ["DELETE files/{}", "POST files/{}/uningest"])
def test_a_description_that_is_overtaken_leaves_nothing(admin, dataset, monkeypatch, call):
    file, read_table = admin.add_file(dataset, "tides.csv", CSV), tasks.read_table

    def overtaken(*arguments):
        reading = read_table(*arguments)
        data(admin.request(*call.format(file).split()))
        return reading

    monkeypatch.setattr(tasks, "read_table", overtaken)
    monkeypatch.setattr(tasks, "new_key", lambda: "00/overtaken")
    work()

    assert DBTaskResult.objects.get().status == "SUCCESSFUL"
    assert (default_storage.exists("00/overtaken"), DataTable.objects.count()) == (False, 0)


def test_a_task_that_runs_again_changes_nothing(admin, file):
    before = data(admin.get(f"files/{file}/dataTables"))
    DBTaskResult.objects.update(status="READY", run_after=timezone.now())
    assert run_next_task("test")
    assert (data(admin.get(f"files/{file}/dataTables")), DBTaskResult.objects.get().status) == (before, "SUCCESSFUL")


def test_a_file_is_not_left_queued_when_its_task_keeps_failing(admin, dataset):
    file = admin.add_file(dataset, "tides.csv", CSV)
    default_storage.delete(DataTable.objects.get().file.storage_key)
    for _ in range(limits.TASK_ATTEMPTS):
        assert shown(admin, file)["ingest"] == {"status": "queued"}
        DBTaskResult.objects.update(run_after=timezone.now())
        work()
    assert shown(admin, file)["ingest"] == {"status": "failed", "reason": tasks.GAVE_UP}


def test_a_storage_with_no_local_files_works_too(admin, dataset, settings):
    settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}}
    file = admin.add_file(dataset, "tides.csv", CSV)
    work()
    assert admin.get(f"access/datafile/{file}?noVarHeader=true").text == ROWS


def test_listing_described_files_takes_no_query_for_each(admin, dataset, file):
    def queries():
        admin.version(dataset)
        with CaptureQueriesContext(connection) as made:
            assert all(one["dataFile"]["tabularData"] for one in admin.version(dataset)["files"])
        return len(made)

    with_one = queries()
    admin.add_file(dataset, "more.csv", b"a,b\n1,2\n")
    work()
    assert queries() == with_one > 0
