"""What a supervisor, a load balancer and Prometheus poll."""

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe

from apps.core.errors import quoted
from apps.core.site_cache import refresh_site
from apps.operations.probing import Stalled, probe
from apps.operations.readiness import CHECKS, OK, ROOM, SECONDS, verdicts, warnings


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        probe(refresh_site, SECONDS)
    except (Error, Stalled):
        return _failure(503, "The database does not answer.")
    return JsonResponse({"status": "OK"})


@require_safe
def readyz(request: HttpRequest) -> JsonResponse:
    excluded, known = request.GET.getlist("exclude"), [*CHECKS, ROOM]
    if unknown := [name for name in excluded if name not in known]:
        return _failure(400, f"There is no check {quoted(unknown[0])} to exclude. There are: {', '.join(known)}.")
    checks = verdicts(excluded)
    beside = {"warnings": amiss} if (amiss := warnings()) else {}
    if failed := [name for name, verdict in checks.items() if verdict != OK]:
        return _failure(503, f"Not ready: {', '.join(failed)}.", checks=checks, **beside)
    return JsonResponse({"status": "OK", "checks": checks, **beside})


@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    """It has a token of its own, which opens nothing else and needs no database."""
    if not settings.METRICS_TOKEN:
        return _failure(404, "Metrics are switched off. DATAVERSE_METRICS_TOKEN switches them on.")
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token.strip(), settings.METRICS_TOKEN):
        refusal = _failure(401, "Send the value of DATAVERSE_METRICS_TOKEN as a bearer token.")
        refusal["WWW-Authenticate"] = "Bearer"
        return refusal
    from apps.operations.monitoring.prometheus import exposition  # see `metrics_folder`

    return HttpResponse(exposition(), "text/plain; version=0.0.4; charset=utf-8")


def _failure(status: int, message: str, **beside: object) -> JsonResponse:
    return JsonResponse({"status": "ERROR", "message": message, **beside}, status=status)
