"""The one view behind every action, and the base of CKAN's older routes."""

from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.http import HttpResponseBase
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.request import Request

from apps.ckan_api.protocol.envelope import BadRequest, error_body, jsonp_callback, respond
from apps.ckan_api.protocol.registry import Beside, all_actions
from apps.ckan_api.protocol.requests import CkanAuthentication, given_inputs
from apps.core.errors import Throttled, quoted
from apps.native_api.protocol.views import NativeView


class CkanView(NativeView):
    authentication_classes = [CkanAuthentication]
    schema = None  # docs/ckan-actions.md is this API's reference

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method == "GET" and request.GET.get("callback", "") != jsonp_callback(request):
            raise BadRequest("The callback must be the name of a JavaScript function.")

    def handle_exception(self, exc: Exception) -> Any:
        wrong_method = isinstance(exc, MethodNotAllowed)
        error, status = error_body(self.request, BadRequest("This method is not supported.") if wrong_method else exc)
        response = respond(self.request, self.envelope(success=False, error=error), 405 if wrong_method else status)
        if isinstance(exc, Throttled):
            response["Retry-After"] = exc.retry_after
        return response

    def envelope(self, **content: Any) -> dict[str, Any]:
        about = quote(self.kwargs.get("action", "help_show")[:100])
        return {"help": f"{settings.SITE_URL}/api/3/action/help_show?name={about}", **content}


class ActionView(CkanView):
    def post(self, request: Request, action: str) -> HttpResponseBase:
        found = all_actions().get(action)
        if found is None:
            raise BadRequest(f"Action name not known: {quoted(action)}")
        if request.method != "POST" and not found.reads:
            raise BadRequest("Invalid request. Please use POST method for your request")
        with given_inputs(request) as given:
            result = found(self.principal, given)
        answer = result if isinstance(result, Beside) else Beside(result, {})
        return respond(request, self.envelope(success=True, result=answer.result, **answer.keys))

    get = post
