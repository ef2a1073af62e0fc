"""The base of the admin routes."""

from typing import Any

from rest_framework.request import Request

from apps.core.principal import require_superuser
from apps.native_api.protocol.views import NativeView


class AdminView(NativeView):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        require_superuser(self.principal)
