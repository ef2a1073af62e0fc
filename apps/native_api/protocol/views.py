"""The base of every view."""

from collections.abc import Iterable, Sequence
from typing import Any, cast

from django.http import HttpRequest, HttpResponseBase
from django.views.decorators.csrf import csrf_exempt
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import APIException, MethodNotAllowed
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.views import APIView

from apps.core.errors import Invalid
from apps.core.principal import Principal
from apps.core.text import refuse_nul_in_address
from apps.native_api.protocol.authentication import KeyAuthentication
from apps.native_api.protocol.blocking import refuse_if_blocked
from apps.native_api.protocol.envelope import Statuses, error_response, failure
from apps.native_api.protocol.rates import RateLimitedView


class NoNegotiation(BaseContentNegotiation):
    """Each route has one form of answer, whatever the client's Accept header says."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        return next(iter(renderers)), "application/json"


class NativeView(RateLimitedView):
    authentication_classes: Sequence[type[BaseAuthentication]] = [KeyAuthentication]
    content_negotiation_class = NoNegotiation
    statuses: Statuses = {}  # where Dataverse departs from its own usual statuses
    locates_errors = False

    @property
    def principal(self) -> Principal:
        return cast(Principal, self.request.user)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        refuse_nul_in_address(request.path_info, request.META.get("QUERY_STRING", ""))
        refuse_if_blocked(request)
        super().initial(request, *args, **kwargs)
        handler = getattr(self, (request.method or "").lower(), None)
        for name in getattr(handler, "refused_parameters", ()):
            if request.query_params.get(name, "").lower() not in ("", "false", "no"):
                raise Invalid(f"The parameter '{name}' is not supported here.")

    def options(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return super(APIView, self).options(request, *args, **kwargs)

    def handle_exception(self, exc: Exception) -> Any:
        if isinstance(exc, MethodNotAllowed):
            message = f"API endpoint does not support this method. It takes {', '.join(self.allowed_methods)}."
            return failure(self.request, 405, message, located=True)
        return error_response(self.request, exc, self.statuses, located=self.locates_errors)


def library_error(error: Exception, context: dict[str, Any]) -> HttpResponseBase:
    """The envelope for the views that come from libraries: the OpenAPI schema and its page."""
    if isinstance(error, APIException):
        return failure(context["request"], error.status_code, str(error.detail), located=True)
    return error_response(context["request"], error, {}, located=True)


@csrf_exempt
def unknown_route(request: HttpRequest) -> HttpResponseBase:
    message = "API endpoint does not exist on this server. /api/docs lists those that do."
    return failure(request, 404, message, located=True)
