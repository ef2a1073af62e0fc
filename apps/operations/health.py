"""What a supervisor, a load balancer and Prometheus poll."""

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe

from apps.core.errors import quoted
from apps.core.site_cache import site_revision
from apps.operations.readiness import CHECKS, OK, verdicts


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        site_revision()
    except Error:
        return _failure(503, "The database does not answer.")
    return JsonResponse({"status": "OK"})


@require_safe
def readyz(request: HttpRequest) -> JsonResponse:
    excluded = request.GET.getlist("exclude")
    if unknown := [name for name in excluded if name not in CHECKS]:
        return _failure(400, f"There is no check {quoted(unknown[0])} to exclude. There are: {', '.join(CHECKS)}.")
    checks = verdicts(excluded)
    if failed := [name for name, verdict in checks.items() if verdict != OK]:
        return _failure(503, f"Not ready: {', '.join(failed)}.", checks=checks)
    return JsonResponse({"status": "OK", "checks": checks})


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
