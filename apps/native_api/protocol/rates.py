"""Holds an API's callers to the request rate. Each API gives the refusal its own envelope."""

from typing import cast

from rest_framework.request import Request
from rest_framework.views import APIView

from apps.core.addresses import client_address
from apps.core.errors import Unauthenticated
from apps.core.principal import Principal
from apps.core.rates import count_request


class RateLimitedView(APIView):
    def perform_authentication(self, request: Request) -> None:
        """A request with wrong credentials, or to an API that takes none, counts against its address."""
        try:
            principal = cast(Principal | None, request.user)
        except Unauthenticated:
            count_request(Principal(address=client_address(request)))
            raise
        count_request(principal or Principal(address=client_address(request)))
