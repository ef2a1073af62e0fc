import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.operations import metrics, tallies
from tests.support.api import data, refusal
from tests.support.files import deaccession

METRICS = ["dataverses", "datasets", "files", "downloads"]


@pytest.fixture
def site(admin, set_clock):
    """Below `lab`, something is published and downloaded in December 2019 and in January 2020. It is now the 15th."""
    set_clock("2019-12-31T23:59:59")
    admin.create_dataverse(alias="lab")
    for downloads, subjects in [(1, ["Law"]), (2, ["Law", "Other"])]:
        dataset = admin.create_dataset(admin.create_dataverse("lab", dataverseType="JOURNALS"), subject=subjects)
        file, removed = admin.add_file(dataset), admin.add_file(dataset)
        admin.publish(dataset)
        data(admin.delete(f"files/{removed}"))
        admin.publish(dataset)
        for _ in range(downloads):
            admin.get(f"access/datafile/{file}")
        admin.add_file(dataset)
        admin.edit(dataset, subject=["Physics"])
        set_clock("2020-01-01T00:00:00")
    admin.add_file(admin.create_dataset(admin.create_dataverse("lab", published=False, alias="closed")))
    admin.add_file(withdrawn := admin.create_dataset("lab"))
    admin.publish(withdrawn)
    data(deaccession(admin, withdrawn, "1.0"))
    admin.publish(admin.create_dataset(subject=["Other"]))
    set_clock("2020-01-15T00:00:00")


def test_what_is_published_is_counted_by_place_and_period(guest, site):
    wanted = {
        "": [4, 3, 2, 3],
        "?dataLocation=remote": [0, 0, 0, 0],
        "?parentAlias=lab": [2, 2, 2, 3],
        "/toMonth/2019-12?parentAlias=lab": [1, 1, 1, 1],
        "/toMonth/2019-11?parentAlias=lab": [0, 0, 0, 0],
        "/pastDays/14?parentAlias=lab": [1, 1, 1, 2],
        "/pastDays/13?parentAlias=lab": [0, 0, 0, 0],
    }
    counts = {at: [data(guest.get(f"info/metrics/{metric}{at}"))["count"] for metric in METRICS] for at in wanted}
    assert counts == wanted
    assert refusal(guest.get("info/metrics/datasets?parentAlias=closed"), 401)


def test_groups_are_counted_as_csv_or_as_json(guest, site):
    for path, lines in {
        "datasets/bySubject": ["subject,count", "Law,2", "Other,1"],
        "datasets/bySubject/toMonth/2019-12": ["subject,count", "Law,1"],
        "dataverses/bySubject": ["subject,count", "Law,2", "Other,1"],
        "dataverses/byCategory": ["category,count", "Journal,2"],
    }.items():
        assert guest.get(f"info/metrics/{path}?parentAlias=lab").text.splitlines() == lines
    response = guest.get("info/metrics/datasets/bySubject/toMonth/2019-12", headers={"Accept": "application/json"})
    assert data(response) == [{"subject": "Law", "count": 1}]


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("tides", 404, "dataverses, datasets, files, downloads"),
        ("files/bySubject", 404, "by subject"),
        ("files/toMonth/2020-13", 400, "YYYY-MM"),
        ("files/pastDays/0", 400, "from 1"),
        ("files/pastDays/9999999", 400, "from 1"),
        ("files?dataLocation=moon", 400, "dataLocation"),
        ("files?parentAlias=nowhere", 404, "'nowhere'"),
    ],
)
def test_a_bad_question_is_refused(guest, path, status, cause):
    assert cause in refusal(guest.get(f"info/metrics/{path}"), status)


def counts(client, at=""):
    subjects = client.get(f"info/metrics/datasets/bySubject{at}").text.split()[1:]
    return [data(client.get(f"info/metrics/{metric}{at}"))["count"] for metric in METRICS[1:]] + sorted(subjects)


def test_every_change_is_counted_at_once(admin, guest, set_clock, monkeypatch):
    monkeypatch.setattr(tallies, "BLOCK_IDS", 2)
    set_clock("2020-01-01T12:00:00")
    lab, other = admin.create_dataverse(), admin.create_dataverse()
    inner = admin.create_dataverse(lab)
    first, second = (admin.create_dataset(inner, subject=["Law"]) for _ in range(2))
    files = [admin.add_file(dataset) for dataset in (first, second)]
    assert counts(guest) == [0, 0, 0]
    for dataset, file in zip((first, second), files, strict=True):
        admin.publish(dataset)
        guest.get(f"access/datafile/{file}")
    set_clock("2020-01-05T12:00:00")
    steps = [
        (lambda: None, [2, 2, 2, "Law,2"]),
        (lambda: guest.get(f"access/datafile/{files[0]}"), [2, 2, 3, "Law,2"]),
        (lambda: [admin.edit(first, subject=["Other"]), admin.add_file(first, "b.txt", b"b")], [2, 2, 3, "Law,2"]),
        (lambda: admin.publish(first), [2, 3, 3, "Law,1", "Other,1"]),
        (lambda: data(deaccession(admin, first, "2.0")), [2, 2, 3, "Law,2"]),
        (lambda: data(admin.post(f"datasets/{second}/move/{other}")), [1, 1, 2, "Law,1"]),
        (lambda: data(admin.post(f"dataverses/{other}/move/{lab}")), [2, 2, 3, "Law,2"]),
        (lambda: data(admin.delete(f"datasets/{first}/destroy")), [1, 1, 1, "Law,1"]),
    ]
    for change, wanted in steps:
        change()
        assert counts(guest, f"?parentAlias={lab}") == wanted
    assert counts(guest) == wanted


def test_a_count_reads_only_the_datasets_that_have_changed(admin, guest, site, monkeypatch):
    monkeypatch.setattr(tallies, "BLOCK_IDS", 2)

    def reads(at):
        with CaptureQueriesContext(connection) as queries:
            counts(guest, at)
        return sum("datasets_dataset" in query["sql"] and "downloadcount" not in query["sql"] for query in queries)

    assert reads("") > 9
    assert [reads(""), reads("?parentAlias=lab"), reads("/toMonth/2019-12")] == [0, 0, 0]
    admin.publish(admin.create_dataset())
    assert reads("") == 4  # one block: its datasets, its subjects, and two for its files
    admin.set_setting(":InstallationName", "Harbour")
    assert reads("") == 0


def test_a_caller_does_not_wait_long_for_another_ones_count(guest, monkeypatch):
    monkeypatch.setattr(tallies, "WAIT_SECONDS", 0.01)
    with metrics.PUBLISHED_DATASETS._lock:
        assert "being counted" in refusal(guest.get("info/metrics/datasets"), 503)
