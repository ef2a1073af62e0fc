"""Croissant, as its reference implementation reads it."""

import json
from datetime import date

import mlcroissant
import pytest

from apps.operations.queue import run_next_task
from exporters.croissant import CROISSANT
from tests.exporters.samples import DATASET, draft_record, full_record, make_record, output
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.files import embargo

TABLE = b"pier,wave height,wave_height,count\nNorth,1.5,a,3\nSouth,2.5,b,4\n"
CIRCULAR = {
    "title": "Cites itself",
    "publication": [{"publicationURL": DATASET.pid_url}],
    "author": [{"authorName": name, "authorIdentifier": "https://example.org/a b"} for name in ("A, B", "C")],
}


def describe_tables():
    while run_next_task("test"):
        pass


@pytest.mark.parametrize(
    "record",
    [full_record(), draft_record(), make_record(CIRCULAR, license=None, terms={"termsOfUse": "Ask."})],
    ids=["full", "empty", "circular"],
)
def test_mlcroissant_accepts_it(record):
    metadata = mlcroissant.Dataset(json.loads(output(CROISSANT, record))).metadata
    assert (metadata.issues.errors, len(metadata.file_objects)) == (set(), len(record.files))


def test_a_full_record_draws_no_warning():
    metadata = mlcroissant.Dataset(json.loads(output(CROISSANT, full_record()))).metadata
    assert metadata.issues.warnings == set()
    assert (metadata.name, metadata.version, metadata.date_published.date()) == (
        "Harbour tides",
        "2.0.0",
        date(2024, 3, 1),
    )


def test_mlcroissant_loads_a_tables_rows(admin, dataset, exported, tmp_path):
    file = admin.add_file(dataset, "levels.csv", TABLE)
    admin.publish(dataset)
    describe_tables()
    (path := tmp_path / "levels.csv").write_bytes(TABLE)
    loaded = mlcroissant.Dataset(exported(dataset, "croissant").json(), mapping={f"file-{file}": path})
    rows = list(loaded.records(f"table-{file}"))
    assert [list(row.values()) for row in rows] == [[b"North", 1.5, b"a", 3], [b"South", 2.5, b"b", 4]]
    assert list(rows[0])[:2] == [f"table-{file}/pier", f"table-{file}/wave_height"]


@pytest.mark.parametrize("closed_by", ["restriction", "later restriction", "embargo"])
def test_a_closed_table_is_listed_without_its_variables(admin, dataset, exported, closed_by):
    file = admin.add_file(dataset, "levels.csv", TABLE)
    describe_tables()
    if closed_by == "later restriction":
        admin.publish(dataset)
        assert "wave height" in exported(dataset, "croissant").text
    if closed_by == "embargo":
        admin.set_setting(":MaxEmbargoDurationInMonths", "-1")
        data(embargo(admin, dataset, [file]))
    else:
        data(admin.put(f"files/{file}/restrict"))
    admin.publish(dataset)
    for exporter in ("croissant", "schema.org", "OAI_ORE", "dcat"):
        text = exported(dataset, exporter, admin, version="1.0").text
        assert ("levels.csv" in text, "wave height" in text) == (True, False)


def test_a_link_needs_no_checksum(admin, exported):
    package = Ckan(admin).new_package(admin.create_dataverse(), resources=[{"url": "https://example.org/a.csv"}])
    [listed] = data(admin.get(f"dataverses/{package['organization']['name']}/contents"))
    metadata = mlcroissant.Dataset(exported(listed["id"], "croissant").json()).metadata
    assert [(file.name, file.md5) for file in metadata.file_objects] == [("a.csv", None)]
