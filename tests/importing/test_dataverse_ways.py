"""What a real Dataverse holds and answers that this product would not."""

import pytest
from django.core.management import CommandError

from apps.importing import listing
from apps.importing.source import reading
from tests.importing.mock_dataverse import ALIAS, TOKEN, error, ok, version
from tests.support.api import data
from tests.support.bodies import values_of
from tests.support.files import contents


def test_numbers_and_dates_are_the_sources(source, run, here, guest):
    dates = {"publicationDate": "2011-01-15", "citationDate": "2013-05-01"}
    _, pid = source.add_dataset(*(version(n, beside=dates) for n in ("1.0", "1.1", "2.0")), protocol="hdl")

    assert "Datasets: 1 created" in run()

    versions = data(guest.get(f"datasets/{here(pid)}/versions"))
    assert [(one["versionNumber"], one["versionMinorNumber"], one["releaseTime"]) for one in versions] == [
        (2, 0, "2012-01-15T12:00:00Z"),
        (1, 1, "2011-02-15T12:00:00Z"),
        (1, 0, "2011-01-15T12:00:00Z"),
    ]
    assert versions[0].items() >= (dates | {"createTime": "2010-01-02T03:04:05Z", "datasetPersistentId": pid}).items()


@pytest.mark.parametrize(
    ("label", "original", "name"),
    [("cars.tab", "cars.csv", "cars.csv"), ("renamed.tab", "cars.csv", "renamed.csv"), ("old.tab", None, "old.csv")],
)
def test_an_ingested_table_comes_as_its_original(source, run, here, guest, label, original, name):
    table = source.file(label, b"a,b\n1,2\n", originalFileFormat="text/csv", originalFileName=original, filesize=4)
    source.faults[source.path_of(table)] = lambda asked: "format" not in asked.query and (200, {}, b"1\t2\n")
    _, pid = source.add_dataset(version("1.0", [table]))

    run()

    assert contents(guest, here(pid)) == {name: b"a,b\n1,2\n"}
    assert guest.version(here(pid))["files"][0]["dataFile"]["contentType"] == "text/csv"
    assert [asked.query for asked in source.asked if "access" in asked.path] == [
        {"gbrecs": "true", "format": "original"}
    ]


@pytest.mark.parametrize("algorithm", ["MD5", "SHA-1", "SHA-256", "SHA-512"])
def test_each_kind_of_checksum_is_verified(source, run, here, algorithm):
    good, bad = source.file("a.txt", algorithm=algorithm), source.file("b.txt", b"right", algorithm)
    source.bytes[bad["dataFile"]["id"]] = b"wrong"
    pids = [source.add_dataset(version("1.0", [file]))[1] for file in (bad, good)]

    assert "checksum is" in run(status=4)

    assert [bool(here(pid)) for pid in pids] == [False, True]


def test_a_new_checksum_algorithm_at_the_source_fetches_nothing(source, run):
    file = source.file("a.txt")
    source.add_dataset(version("1.0", [file]))
    run()
    file["dataFile"]["checksum"] = source.file("a.txt", algorithm="SHA-512")["dataFile"]["checksum"]
    assert "1 unchanged, 0 failed.\nFiles: 0 fetched" in run()
    file["dataFile"]["checksum"] = source.file("other.txt")["dataFile"]["checksum"]
    assert "have changed at the source" in run("--skip-damaged", status=4)


def test_metadata_that_does_not_fit_is_reported_and_the_rest_kept(source, run, here, guest):
    values = {
        "shipName": "Beagle",
        "subject": ["Alchemy", "Physics"],
        "author": [{"authorName": "Survey Group", "authorShoeSize": "44"}],
        "datasetContact": [{"datasetContactName": "Data desk"}],  # as with :ExcludeEmailFromExport
        "productionDate": "the spring",
        "alternativeTitle": "Only one, in older blocks",
        "dsDescription": None,
    }
    source.dataverses[source.top] |= {"blocks": ["citation", "ships", "geospatial"], "facets": ["shipName", "subject"]}
    _, pid = source.add_dataset(version("1.0", **values), version("2.0", **values))

    report = run(status=3)

    for lost in ("'shipName'", "'Alchemy'", "'authorShoeSize'", "'the spring'", "(datasetContactEmail) is required"):
        assert sum(lost in line for line in report.splitlines() if f"{pid} (1.0, 2.0)" in line) == 1, report
    assert "block 'ships'" in report
    assert values_of(guest.version(here(pid))) == {
        "title": "Tide gauge readings",
        "subject": ["Physics"],
        "author": [{"authorName": "Survey Group"}],
        "datasetContact": [{"datasetContactName": "Data desk", "datasetContactEmail": "N/A"}],
        "alternativeTitle": ["Only one, in older blocks"],
        "dsDescription": [{"dsDescriptionValue": "N/A"}],
    }
    assert data(guest.get(f"dataverses/{ALIAS}/facets")) == ["subject"]


def test_a_licence_is_never_replaced_by_the_default(source, run, here, admin, guest):
    own = {"name": "Harbour Licence", "uri": "https://example.org/harbour"}
    namesake = {"name": "CC BY 4.0", "uri": "https://example.org/not-quite"}
    given = [own, namesake, None, "CC0"]
    pids = [source.add_dataset(version("1.0", beside={"license": one}))[1] for one in given]

    run()

    found = [guest.version(here(pid)).get("license", {}).get("uri") for pid in pids]
    assert found == [own["uri"], namesake["uri"], None, "http://creativecommons.org/publicdomain/zero/1.0"]
    assert [one["active"] for one in data(admin.get("licenses")) if one["uri"] == own["uri"]] == [False]
    for exporter in data(guest.get("info/exportFormats")):
        assert guest.get("datasets/export", params={"exporter": exporter, "persistentId": pids[2]}).status_code == 200


def test_names_that_are_taken_or_unsafe_are_mended(source, run, here, guest):
    files = [
        source.file("a.txt", b"1"),
        source.file("a.txt", b"2"),
        source.file("a-1.txt", b"3"),
        source.file("../../b?\x1b.txt", b"4", listed={"directoryLabel": "/../up\\here"}),
        source.file("x" * 300 + ".txt", b"5"),
    ]
    _, pid = source.add_dataset(version("1.0", files))

    report = run(status=3)

    assert contents(guest, here(pid)) == {
        "a.txt": b"1",
        "a-2.txt": b"2",
        "a-1.txt": b"3",
        "_/up/here/.._.._b__.txt": b"4",
        "x" * 251 + ".txt": b"5",
    }
    assert "Carried over with a change (3)" in report
    assert "\x1b" not in report


def test_a_file_with_a_retention_period_is_restricted(source, run, here, guest):
    file = source.file("a.txt", retention={"dateUnavailable": "2999-01-01"}, persistentId="doi:10.5072/OLD/A/1")
    _, pid = source.add_dataset(version("1.0", [file]))

    report = run(status=3)

    assert "retention period until 2999-01-01" in report
    assert "doi:10.5072/OLD/A/1" in report
    assert guest.get(source.path_of(guest.version(here(pid))["files"][0])).status_code == 403


def test_harvested_datasets_and_permalinks_are_reported_and_left(source, run, here):
    _, harvested = source.add_dataset(version("1.0"))
    source.harvested.append(harvested)
    source.add_dataset(version("1.0"), protocol="perma")

    report = run(status=4)

    assert f"own repositories (1)\n  {harvested}" in report
    assert "a DOI or a Handle" in report
    assert here(harvested) is None


def test_pages_that_overlap_or_ignore_the_paging_lose_nothing(source, run, here, guest, monkeypatch):
    for module in (reading, listing):
        monkeypatch.setattr(module, "PAGE", 2)
    files = [source.file(f"{number}.txt") for number in range(5)]
    pids = [source.add_dataset(version("1.0", files))[1]]
    dataset, pid = source.add_dataset(version("1.0", files))
    source.faults[f"datasets/{dataset}/versions/1.0/files"] = lambda asked: (
        asked.query.get("offset") == "2" and ok(files[1:3], totalCount=5)
    )

    run()

    assert [len(contents(guest, here(one))) for one in (*pids, pid)] == [5, 5]


def test_a_source_that_does_not_say_what_is_published_is_asked_as_a_guest(source, run, guest):
    for alias, public in (("shown", True), ("unshown", False)):
        del source.dataverses[source.add_dataverse(source.top, alias, public=public)]["isReleased"]

    run()

    assert [guest.get(f"dataverses/{alias}").status_code for alias in ("shown", "unshown")] == [200, 401]


def test_a_whole_site_becomes_an_empty_root_but_only_fills_a_used_one(source, import_from, guest, admin, here):
    del source.dataverses[source.top]["ownerId"]
    _, pid = source.add_dataset(version("1.0"))
    other = admin.create_dataverse()

    assert import_from(source.url, f"--into={other}", token=TOKEN).status == 3
    assert data(guest.get(f"dataverses/{other}/contents"))[0]["id"] == here(pid)
    data(admin.delete(f"datasets/{here(pid)}/destroy"))
    data(admin.delete(f"dataverses/{other}"))

    assert import_from(source.url, token=TOKEN).status == 0
    assert data(guest.get("dataverses/:root"))["name"] == f"The {ALIAS}"
    assert f"The {ALIAS}" in guest.version(here(pid))["citation"]


def test_addresses_that_the_source_hides_must_be_hidden_here_first(source, run, admin):
    public = source.dataverses[source.top] | {"dataverseContacts": []}
    source.faults[f"dataverses/{source.top}"] = lambda asked: "X-Dataverse-key" not in asked.headers and ok(public)
    admin.set_setting(":ExcludeEmailFromExport", "false")
    with pytest.raises(CommandError, match="ExcludeEmailFromExport"):
        run()
    admin.set_setting(":ExcludeEmailFromExport", "true")
    assert "Dataverses: 1 created" in run()


def test_lists_that_the_token_may_not_read_are_reported(source, run):
    source.faults[f"dataverses/{source.top}/assignments"] = lambda asked: error(401)
    assert "Role assignments: Could not be listed for 1" in run(status=3)
