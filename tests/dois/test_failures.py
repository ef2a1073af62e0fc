import pytest
from django.core.exceptions import ImproperlyConfigured

from apps.dois import converging
from apps.dois import datacite as client
from apps.dois.models import Registration
from dataverse_py import environment
from tests.support.api import data
from tests.support.datacite import PASSWORD, PREFIX, DataCite, error
from tests.support.servers import installation, wait_until

LIST = "dois/registration/"


def publish(admin, **values):
    return admin.publish(admin.create_dataset(**values))["datasetPersistentId"]


def test_publishing_succeeds_while_datacite_is_down_and_the_doi_follows(tmp_path):
    site_url = {"DATAVERSE_SITE_URL": "https://data.example.org"}
    with DataCite() as datacite, installation(tmp_path, **datacite.environment, **site_url) as site:
        site.start().admin.set_setting(":Authority", PREFIX)
        pid = publish(site.admin)
        wait_until(lambda: "DataCite does not answer" in site.log, "an attempt")
        site.stop()
        site.start()

        with datacite.serving():
            wait_until(lambda: datacite.of(pid).get("state") == "findable", "the DOI")
        assert datacite.of(pid)["url"] == f"https://data.example.org/citation?persistentId={pid}"


@pytest.mark.parametrize(
    ("fault", "shown"),
    [
        ("hangs up", "does not answer"),
        ((503, b"<html>"), "answered 503"),
        (error(429, "Slow down"), "Slow down"),
        ((200, b"<html>Sign in to the network"), "not DataCite's"),
        ((200, {"data": []}), "not DataCite's"),
        ((307, b""), "answered 307"),
        (error(404, "\0"), "Check the address"),
    ],
)
def test_an_outage_shows_in_django_admin_and_passes(datacite, admin, work, pages, fault, shown):
    datacite.fault, pid = fault, publish(admin)
    work()
    assert pages.column(LIST, "progress") == ["Failing"]
    assert shown in pages.column(LIST, "error", progress="Failing")[0]

    datacite.fault = None
    work(seconds=3)
    assert datacite.of(pid)["state"] == "findable"
    assert [pages.column(LIST, name) for name in ("state", "progress", "error")] == [
        ["Findable"],
        ["Up to date"],
        ["-"],
    ]


def test_a_long_outage_costs_one_call_in_each_pause_and_loses_nothing(datacite, admin, work):
    datacite.fault, pids = (503, b""), [publish(admin) for _ in range(3)]
    for _ in range(30):
        work(days=1)
    assert len(datacite.calls) == 30

    datacite.fault = None
    work(minutes=10)
    assert [datacite.of(pid)["state"] for pid in pids] == ["findable"] * 3


def test_wrong_credentials_are_named_and_a_retry_does_not_wait(datacite, admin, work, pages, settings, caplog):
    settings.DATACITE_PASSWORD, pid = "mistyped", publish(admin)
    for _ in range(12):
        work(minutes=10)
    page = pages.find("dois/registration", pid[4:])
    assert "Bad credentials" in pages.column(page, "error")[0]
    assert "mistyped" not in caplog.text + pages.get(page).text

    settings.DATACITE_PASSWORD = PASSWORD
    pages.press(page, "Retry now")
    work()
    assert datacite.of(pid)["state"] == "findable"


def test_a_refused_doi_holds_up_no_other_and_is_dropped_with_its_prefix(datacite, admin, work, pages):
    admin.set_setting(":Authority", "10.5072")
    publish(admin)
    work()
    assert "403" in pages.column(LIST, "error")[0]
    admin.set_setting(":Authority", PREFIX)
    pid = publish(admin)
    work()
    assert datacite.of(pid)["state"] == "findable"
    work(minutes=5)
    assert pages.column(LIST, "doi") == [pid[4:]]


def test_a_fault_of_ours_holds_up_no_other(datacite, admin, work, monkeypatch):
    broken, pid, record = admin.create_dataset(), publish(admin), converging.export_record
    admin.publish(broken)
    monkeypatch.setattr(
        converging, "export_record", lambda one, *rest, **more: record(one.pk != broken and one, *rest, **more)
    )
    work()
    assert datacite.of(pid)["state"] == "findable"
    assert "unexpectedly" in Registration.objects.get(dataset_id=broken).error


def test_an_event_that_datacite_ignores_is_an_error(datacite, admin, work):
    datacite.fault = 200, {"data": {"attributes": {"state": "draft"}}}
    publish(admin)
    work()
    assert "did not make it 'findable'" in Registration.objects.get().error


def test_a_lost_answer_does_no_harm(datacite, admin, work):
    dataset, datacite.after_write = admin.create_dataset(), lambda: True
    pid = admin.publish(dataset)["datasetPersistentId"]
    work()
    data(admin.delete(f"datasets/{dataset}/destroy"))
    datacite.after_write = lambda: False
    work(minutes=1)
    assert datacite.of(pid)["state"] == "registered"


def test_a_release_during_a_call_gets_a_call_of_its_own(datacite, admin, work, monkeypatch):
    dataset, put = admin.create_dataset(), client.put
    pid = admin.publish(dataset)["datasetPersistentId"]

    def overtaken(*arguments):
        monkeypatch.setattr(client, "put", put)
        admin.edit(dataset, title="Newer")
        admin.publish(dataset)
        return put(*arguments)

    monkeypatch.setattr(client, "put", overtaken)
    work()
    assert datacite.of(pid)["titles"] == [{"title": "Newer"}]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"DATACITE_URL": "http://registry.example.org"}, "https"),
        ({"DATACITE_URL": "https://user:secret@registry.example.org"}, "https"),
        ({"DATACITE_URL": ""}, "together"),
        ({"DATACITE_PASSWORD": ""}, "together"),
        ({"SITE_URL": ""}, "DATAVERSE_SITE_URL"),
    ],
)
def test_a_wrong_set_up_is_refused_at_the_start(monkeypatch, change, named):
    given = {"DATACITE_URL": "https://registry.example.org", "DATACITE_USERNAME": "A.B", "DATACITE_PASSWORD": "secret"}
    for name, value in (given | {"SITE_URL": "https://data.example.org"} | change).items():
        monkeypatch.setenv(f"DATAVERSE_{name}", value)
    with pytest.raises(ImproperlyConfigured, match=named) as refusal:
        environment.datacite_account()
    assert "secret" not in str(refusal.value)
