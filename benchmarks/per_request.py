"""What the rate limit, the metrics and the access log add to a request, in processor time.

python -m benchmarks.per_request
"""

import logging
import os
import tempfile
import time
import timeit
from ipaddress import ip_address
from pathlib import Path

import django

CALLS = 20_000


def main(folder):
    os.environ.update(
        DJANGO_SETTINGS_MODULE="dataverse_py.settings",
        DATAVERSE_HOME=folder,
        DATAVERSE_SECRET_KEY="unused",
        DATAVERSE_RATE_LIMIT="999999999",
        PROMETHEUS_MULTIPROC_DIR=folder,
    )
    django.setup()
    from django.conf import settings
    from django.http import HttpResponse
    from django.test import RequestFactory
    from django.urls import resolve

    from apps.core.principal import Principal
    from apps.core.rates import count_request
    from apps.operations.monitoring.middleware import timing_middleware

    guest, answer = Principal(address=ip_address("192.0.2.7")), HttpResponse()
    request = RequestFactory().get("/api/datasets/1")
    request.resolver_match = resolve(request.path)

    def report(name, call):
        seconds = min(timeit.repeat(call, timer=time.process_time, number=CALLS, repeat=3))
        print(f"{name}: {seconds / CALLS * 1e6:.1f} µs")

    report("rate limit", lambda: count_request(guest))
    with Path(os.devnull).open("w") as nowhere:
        logging.getLogger().handlers[0].setStream(nowhere)
        for name, settings.METRICS_TOKEN, settings.ACCESS_LOG in [("metrics", "on", False), ("access log", "", True)]:
            middleware = timing_middleware(lambda _: answer)
            report(name, lambda middleware=middleware: middleware(request))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
