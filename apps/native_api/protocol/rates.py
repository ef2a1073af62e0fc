"""Holds an API's callers to the request rate and the limit on transfers. Each API words its own refusal."""

from typing import Any, cast

from django.http import HttpResponseBase
from rest_framework.request import Request
from rest_framework.views import APIView

from apps.core.addresses import client_address
from apps.core.errors import Busy, Unauthenticated
from apps.core.principal import Principal
from apps.core.rates import count_request
from apps.core.transfers import admit_transfer


class RateLimitedView(APIView):
    def perform_authentication(self, request: Request) -> None:
        """A request with wrong credentials, or to an API that takes none, counts against its address."""
        try:
            principal = cast(Principal | None, request.user)
        except Unauthenticated:
            count_request(Principal(address=client_address(request)))
            raise
        count_request(principal or Principal(address=client_address(request)))

    def finalize_response(self, request: Request, response: HttpResponseBase, *args: Any, **kwargs: Any) -> Any:
        try:
            admit_transfer(request, response)
        except Busy as refusal:
            response = self.handle_exception(refusal)
        return super().finalize_response(request, response, *args, **kwargs)  # type: ignore[arg-type]
