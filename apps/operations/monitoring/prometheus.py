"""The metrics. Requests are those of this server's workers; the backlogs are the installation's, read when asked."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from django.conf import settings
from django.db import Error as DatabaseError
from django.http import HttpRequest
from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from apps.core.disk import free_bytes
from apps.core.errors import StorageFull
from apps.operations.monitoring.backlogs import index_backlog, task_backlog
from apps.operations.monitoring.folder import VARIABLE

METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
NEW_SERIES_BYTES = 2**19

_in_this_process = CollectorRegistry()
REQUESTS = Counter(
    "dataverse_http_requests", "Requests answered.", ["method", "route", "status"], registry=_in_this_process
)
# Each set of labels costs a series for each bucket, so this has fewer of them.
LATENCY = Histogram(
    "dataverse_http_request_seconds",
    "Time until the answer begins.",
    ["route", "status"],
    buckets=[0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60],
    registry=_in_this_process,
)


def measure_request(request: HttpRequest, route: str, status: int, seconds: float) -> None:
    with suppress(StorageFull):
        requests, latency = _series(request.method if request.method in METHODS else "other", route, status)
        requests.inc()
        latency.observe(seconds)


@cache
def _series(method: str, route: str, status: int) -> tuple[Counter, Histogram]:
    # A new series is written to a mapped file, and on a full disk that kills the process with SIGBUS.
    if VARIABLE in os.environ and free_bytes(Path(os.environ[VARIABLE])) < NEW_SERIES_BYTES:
        raise StorageFull
    return REQUESTS.labels(method, route, status), LATENCY.labels(route, f"{status // 100}xx")


def exposition() -> bytes:
    requests = MultiProcessCollector(None) if VARIABLE in os.environ else _in_this_process  # type: ignore[no-untyped-call]
    return generate_latest(requests) + generate_latest(Backlogs())


class Backlogs(Collector):
    def collect(self) -> Iterator[Metric]:
        """An outage of the database is when the other metrics are wanted most, so it does not fail the scrape."""
        yield GaugeMetricFamily("dataverse_disk_free_bytes", "Room in the home folder.", free_bytes(settings.HOME))
        try:
            tasks, index = task_backlog(), index_backlog()
        except DatabaseError:
            yield _database_up(0)
            return
        yield _database_up(1)
        by_status = GaugeMetricFamily("dataverse_tasks", "Background tasks in the queue's table.", labels=["status"])
        for status, count in tasks.by_status.items():
            by_status.add_metric([status], count)
        yield by_status
        yield GaugeMetricFamily("dataverse_task_wait_seconds", "How long the oldest due task has waited.", tasks.wait)
        yield GaugeMetricFamily("dataverse_index_pending_events", "Changes that the index lacks.", index.events)
        yield GaugeMetricFamily("dataverse_index_stale_objects", "Objects that wait to be indexed.", index.nodes)
        yield GaugeMetricFamily("dataverse_index_lag_seconds", "The age of the oldest such change.", index.lag)


def _database_up(value: int) -> Metric:
    return GaugeMetricFamily("dataverse_database_up", "Whether the database answered this scrape.", value)
