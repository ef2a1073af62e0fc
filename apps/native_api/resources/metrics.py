import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any, TypedDict

from django.http import HttpResponseBase
from django.urls import path
from django.utils import timezone
from rest_framework.request import Request

from apps.core.errors import Invalid, NotFound, quoted
from apps.core.text import as_id
from apps.dataverses.repositories import access_dataverse
from apps.native_api.protocol.envelope import content_response, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import text
from apps.native_api.protocol.views import NativeView
from apps.operations import metrics

PARENT = text("parentAlias", "Count only below this dataverse.")
LOCATION = text("dataLocation", "`local` or `all`, which are the same, or `remote`: nothing is harvested here.")

COUNTS: dict[str, Callable[[metrics.Scope], int]] = {
    "dataverses": metrics.count_dataverses,
    "datasets": metrics.count_datasets,
    "files": metrics.count_files,
    "downloads": metrics.count_downloads,
}
BREAKDOWNS = {
    ("dataverses", "category"): metrics.dataverses_by_category,
    ("dataverses", "subject"): metrics.dataverses_by_subject,
    ("datasets", "subject"): metrics.datasets_by_subject,
}


class CountJson(TypedDict):
    count: int


class MetricsView(NativeView):
    def scope(self, month: str, days: str) -> metrics.Scope | None:
        """None when only remote data is asked for."""
        location, parent = LOCATION(self.request), PARENT(self.request)
        if location not in ("", "local", "all", "remote"):
            raise Invalid(f"dataLocation must be local, remote or all, not {quoted(location)}.")
        scope = metrics.Scope(
            since=_days_ago(days) if days else None,
            before=_end_of(month) if month else None,
            within=access_dataverse(self.principal, parent) if parent else None,
        )
        return None if location == "remote" else scope


class Count(MetricsView):
    @operation("Count published dataverses, datasets or files, or downloads", query=[PARENT, LOCATION], data=CountJson)
    def get(self, request: Request, metric: str, month: str = "", days: str = "") -> HttpResponseBase:
        if metric not in COUNTS:
            raise NotFound(f"There is no metric {quoted(metric)}. Use {', '.join(COUNTS)}.")
        scope = self.scope(month, days)
        return ok(CountJson(count=COUNTS[metric](scope) if scope else 0))


class Breakdown(MetricsView):
    by = ""

    @operation("Count by group: as CSV, unless Accept names JSON", query=[PARENT, LOCATION], data=list[dict[str, Any]])
    def get(self, request: Request, metric: str, month: str = "") -> HttpResponseBase:
        if (metric, self.by) not in BREAKDOWNS:
            raise NotFound(f"There is no count of {quoted(metric)} by {self.by}.")
        scope = self.scope(month, "")
        counts = (BREAKDOWNS[metric, self.by](scope) if scope else Counter()).most_common()
        if "application/json" in request.headers.get("Accept", ""):
            return ok([{self.by: name, "count": count} for name, count in counts])
        # A spreadsheet would run a cell that starts like a formula.
        rows = [(re.sub(r"^(?=[=+@-])", "'", name), count) for name, count in counts]
        csv.writer(table := io.StringIO()).writerows([(self.by, "count"), *rows])
        return content_response(table.getvalue().encode(), "text/csv; charset=utf-8")


def _days_ago(days: str) -> datetime:
    number = as_id(days)
    if not number or number > 100_000:
        raise Invalid(f"The number of days must be from 1 to 100000, not {quoted(days)}.")
    return timezone.now() - timedelta(days=number)


def _end_of(month: str) -> datetime:
    found = re.fullmatch(r"([12][0-9]{3})-(0?[1-9]|1[0-2])", month)
    if found is None:
        raise Invalid(f"The month must have the form YYYY-MM, not {quoted(month)}.")
    year, number = int(found[1]), int(found[2])
    return datetime(year + number // 12, number % 12 + 1, 1, tzinfo=UTC)


routes = [
    path("info/metrics/<metric>", Count.as_view()),
    path("info/metrics/<metric>/toMonth/<month>", Count.as_view()),
    path("info/metrics/<metric>/pastDays/<days>", Count.as_view()),
    path("info/metrics/<metric>/byCategory", Breakdown.as_view(by="category")),
    path("info/metrics/<metric>/bySubject", Breakdown.as_view(by="subject")),
    path("info/metrics/<metric>/bySubject/toMonth/<month>", Breakdown.as_view(by="subject")),
]
