"""The access log and the metrics."""

import json
import os
import signal
from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.utils import timezone
from django_tasks_db.models import DBTaskResult
from prometheus_client.parser import text_string_to_metric_families

from apps.core.models import Event
from apps.search.indexing import catch_up
from tests.support.api import PASSWORD, refusal
from tests.support.servers import installation, paused, wait_until, workers

TOKEN = "a-token-for-prometheus"
ONCE = {"Connection": "close"}


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    switched_on = {"DATAVERSE_METRICS_TOKEN": TOKEN, "DATAVERSE_ACCESS_LOG": "on", "DATAVERSE_LOG_FORMAT": "json"}
    with installation(tmp_path_factory.mktemp("watched"), **switched_on) as site:
        yield site.start()


def scrape(api):
    text = api.get(f"{api.url}/metrics", headers={"Authorization": f"Bearer {TOKEN}", **ONCE}).raise_for_status().text
    return [sample for family in text_string_to_metric_families(text) for sample in family.samples]


def total(samples, name, **labels):
    return sum(one.value for one in samples if one.name == name and labels.items() <= one.labels.items())


def logged(site, call):
    start = len(site.log)
    call()
    [line] = site.log[start:].splitlines()
    return json.loads(line)


def test_metrics_are_off_by_default(admin):
    assert "DATAVERSE_METRICS_TOKEN" in refusal(admin.get(f"{admin.url}/metrics"), 404)


def test_only_their_own_token_opens_the_metrics(watched):
    for given in ("", "Bearer", f"Bearer {watched.token}", f"Basic {TOKEN}", f"Bearer {TOKEN}x", "Bearer \xe9"):
        refusal(watched.admin.get(f"{watched.url}/metrics", headers={b"Authorization": given.encode()}), 401)


def test_requests_add_up_over_the_workers_and_outlive_one(watched):
    both = wait_until(lambda: len(found := workers(watched)) == 2 and found, "both workers")
    for worker in both:
        with paused(watched, worker), watched.guest.using(None) as newly_connected:
            for block in ("citation", "geospatial", "nonsense"):
                newly_connected.get(f"metadatablocks/{block}", headers=ONCE)
    os.kill(both[0], signal.SIGKILL)
    wait_until(lambda: "SIGKILL" in watched.log, "the worker's death to be noticed")

    samples = [one for one in scrape(watched.guest) if one.labels.get("route", "").startswith("/api/metadatablocks/<")]

    assert len({one.labels["route"] for one in samples}) == 1
    assert total(samples, "dataverse_http_requests_total", method="GET", status="200") == 4
    assert total(samples, "dataverse_http_requests_total", method="GET", status="404") == 2
    assert total(samples, "dataverse_http_request_seconds_count", status="2xx") == 4
    assert total(samples, "dataverse_http_request_seconds_sum", status="2xx") > 0


def test_no_label_holds_what_a_caller_sent(watched):
    for path in ("/zebra", "/api/zebra", "/static/zebra.css", "/api/3/action/zebra", "/api/datasets/zebra?zebra=1"):
        watched.guest.get(watched.url + path, headers=ONCE)
    watched.guest.request("ZEBRA", "info/version", headers=ONCE)

    samples = scrape(watched.guest)

    assert "zebra" not in str(samples).lower()
    assert total(samples, "dataverse_http_requests_total", method="other") == 1


def test_the_backlogs_of_tasks_and_of_the_index_are_measured(admin, guest, dataset, settings):
    settings.METRICS_TOKEN = TOKEN
    for name in ("a.csv", "b.csv"):
        admin.add_file(dataset, name, b"x,y\n1,2\n")
    hour_ago = timezone.now() - timedelta(hours=1)
    Event.objects.update(at=hour_ago)
    DBTaskResult.objects.update(enqueued_at=hour_ago)

    behind = scrape(guest)
    assert (total(behind, "dataverse_tasks", status="ready"), total(behind, "dataverse_tasks")) == (2, 2)
    assert total(behind, "dataverse_index_pending_events") == Event.objects.filter(pending=True).count() > 0
    assert min(total(behind, "dataverse_index_lag_seconds"), total(behind, "dataverse_task_wait_seconds")) >= 3600

    catch_up()
    DBTaskResult.objects.update(run_after=timezone.now() + timedelta(hours=1))
    current = scrape(guest)
    assert total(current, "dataverse_index_lag_seconds") == total(current, "dataverse_task_wait_seconds") == 0


def test_a_scrape_outlives_the_database(guest, settings):
    def fail(*_):
        raise OperationalError("the connection was lost")

    settings.METRICS_TOKEN = TOKEN
    assert total(scrape(guest), "dataverse_database_up") == 1
    with connection.execute_wrapper(fail):
        assert [one.value for one in scrape(guest) if one.name == "dataverse_database_up"] == [0]


def test_the_access_log_says_who_asked_for_what_without_the_query(watched):
    entry = logged(watched, lambda: watched.guest.get("dataverses/root", params={"key": watched.token, "q": "private"}))

    shown = [entry[key] for key in ("logger", "address", "user", "method", "path", "status")]
    assert shown == ["access", "127.0.0.1", "@dataverseAdmin", "GET", "/api/dataverses/root", 200]
    assert entry["route"].startswith("/api/dataverses/<")
    assert "private" not in str(entry)


@pytest.mark.parametrize(
    ("path", "shown"),
    [
        (f"/api/builtin-users/{PASSWORD}/some-key", "/api/builtin-users/[redacted]"),
        ("/api/datasets/0b1c9a52-7d0e-4c4f-9d35-6a2f0e1b7c88", "/api/datasets/[redacted]"),
        ("/api/dataverses/root&password=hunter2", "/api/dataverses/root&password=[redacted]"),
        ("/api/dataverses/a%0Ab%20c%ff", "/api/dataverses/a%0Ab%20c%25FF"),
    ],
)
def test_a_path_can_put_no_secret_and_no_line_in_the_access_log(watched, path, shown):
    assert logged(watched, lambda: watched.guest.get(watched.url + path))["path"] == shown
