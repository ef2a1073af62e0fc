"""The base of the admin routes: who gets in."""

from dataclasses import replace
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.http.request import split_domain_port
from rest_framework.request import Request

from apps.core.addresses import is_local
from apps.core.principal import OPERATOR, require_superuser
from apps.native_api.protocol.views import NativeView

LOCAL_NAMES = ("localhost", "127.0.0.1", "[::1]")


class AdminView(NativeView):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if settings.LOCAL_ADMIN_API and self.principal.is_guest and _is_local_script(request):
            request.user = replace(OPERATOR, address=self.principal.address)  # type: ignore[assignment]
        require_superuser(self.principal)


def _is_local_script(request: HttpRequest) -> bool:
    """A browser on this machine is not one: any page that it shows could make the request."""
    from_browser = "HTTP_ORIGIN" in request.META or "HTTP_SEC_FETCH_SITE" in request.META
    host, _ = split_domain_port(request.META.get("HTTP_HOST", ""))
    return is_local(request) and host in LOCAL_NAMES and not from_browser
