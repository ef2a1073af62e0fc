"""HTTP for OAI-PMH: the protocol's errors come with status 200, and an outage is a 503 with Retry-After."""

import logging
from typing import Any
from urllib.parse import parse_qsl

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.views.decorators.http import require_safe
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.request import Request

from apps.core import limits
from apps.core.errors import Invalid, Throttled, TooLarge
from apps.core.site_settings import OAI_ENABLED
from apps.native_api.protocol.envelope import as_domain_error, content_response
from apps.native_api.protocol.rates import RateLimitedView
from apps.native_api.protocol.views import NoNegotiation
from apps.oai.arguments import Arguments, Code, ProtocolError, check_arguments
from apps.oai.documents import Answer, element
from apps.oai.formats import TEXT_SCHEMA
from apps.oai.verbs import ANSWERS
from exporters.pieces import whole_if_small

XML, TEXT = "text/xml; charset=UTF-8", "text/plain; charset=UTF-8"
RETRY_SECONDS = 30

logger = logging.getLogger(__name__)


class OaiView(RateLimitedView):
    """It takes no credentials: everyone is offered the same."""

    schema = None
    content_negotiation_class = NoNegotiation

    def get(self, request: Request) -> HttpResponseBase:
        if not OAI_ENABLED():
            return HttpResponse("The OAI-PMH server is switched off.\n", TEXT, 503)
        answer, arguments = Answer(), dict[str, str]()
        try:
            arguments |= _read_arguments(request)
            ANSWERS[arguments["verb"]](arguments, answer)
        except ProtocolError as error:
            answer.cut(0)
            answer.add(*(element("error", problem, code=error.code) for problem in error.problems))
            return content_response(whole_if_small(answer.pieces(arguments)), XML)
        return content_response(whole_if_small(answer.pieces(arguments, within=arguments["verb"])), XML)

    post = get

    def handle_exception(self, exc: Exception) -> Any:
        if isinstance(exc, MethodNotAllowed):
            return HttpResponse("OAI-PMH takes GET and POST.\n", TEXT, 405)
        known = as_domain_error(exc)
        if known is None:
            logger.error("An OAI-PMH request failed.", exc_info=exc)
            return HttpResponse("Internal server error. The server's log has the details.\n", TEXT, 500)
        if isinstance(known, Invalid | TooLarge):
            return HttpResponse(f"{known}\n", TEXT, 400)
        # The protocol's own flow control. Harvesters wait after a 503, and give up after a 429.
        wait = known.retry_after if isinstance(known, Throttled) else RETRY_SECONDS
        return HttpResponse(f"{known}\n", TEXT, 503, headers={"Retry-After": wait})


def _read_arguments(request: Request) -> Arguments:
    body = request.read(limits.OAI_REQUEST_BYTES + 1) if request.method == "POST" else b""
    sent = request.META.get("QUERY_STRING", "").encode("latin-1", "replace") + b"&" + body.strip()
    if len(body) > limits.OAI_REQUEST_BYTES:
        raise ProtocolError(Code.BAD_ARGUMENT, f"The arguments hold at most {limits.OAI_REQUEST_BYTES:,} bytes.")
    return check_arguments(parse_qsl(sent.decode(errors="replace"), keep_blank_values=True))


@require_safe
def text_schema(request: HttpRequest) -> HttpResponseBase:
    return HttpResponse(TEXT_SCHEMA, XML)
