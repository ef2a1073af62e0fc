"""The check that a supervisor or load balancer polls."""

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from apps.core.site_cache import site_revision


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        site_revision()
    except Error:
        return JsonResponse({"status": "ERROR", "message": "The database does not answer."}, status=503)
    return JsonResponse({"status": "OK"})
