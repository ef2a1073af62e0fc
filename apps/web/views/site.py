"""What belongs to the site as a whole."""

from django.http import HttpResponse
from django.urls import path

from apps.core.site_settings import CUSTOM_CSS
from apps.web.protocol.views import PageRequest, page


@page()
def custom_css(request: PageRequest) -> HttpResponse:
    return HttpResponse(CUSTOM_CSS(), "text/css; charset=utf-8", headers={"Cache-Control": "public, max-age=86400"})


routes = [path("custom.css", custom_css)]
