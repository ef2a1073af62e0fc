"""What belongs to the site as a whole."""

import mimetypes

from django.conf import settings
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import path, re_path

from apps.core.errors import NotFound
from apps.core.site_settings import ABOUT_TEXT, CUSTOM_CSS, HOMEPAGE_LAYOUT, INTRO_TEXT, OAI_ENABLED
from apps.native_api.resources.pictures import HEADERS as PICTURE_HEADERS
from apps.search.finding import Search, run_search
from apps.tree.models import Kind
from apps.web.catalog import browse, count_kinds, result_of
from apps.web.markup import Formatter
from apps.web.protocol.views import PageRequest, page

NEWEST = 5


@page()
def home(request: PageRequest) -> HttpResponse:
    """Layout 1 has the whole catalog, 2 the counts and what is newest, and 3 the counts alone."""
    layout = HOMEPAGE_LAYOUT()
    shown: dict[str, object] = {"intro": Formatter()(INTRO_TEXT())}
    if layout == "1":
        catalog = browse(request)
        return render(request, "web/home.html", shown | {"catalog": catalog}, status=catalog.status)
    shown["counts"], shown["complete"] = count_kinds(request, Search())
    if layout == "2":
        shown["newest"] = {
            kind.label.lower(): [*map(result_of, run_search(request.principal, Search(kinds=[kind], rows=NEWEST)).hits)]
            for kind in (Kind.DATASET, Kind.DATAVERSE)
        }
    return render(request, "web/home.html", shown)


@page()
def search(request: PageRequest) -> HttpResponse:
    catalog = browse(request)
    return render(request, "web/search.html", {"catalog": catalog}, status=catalog.status)


@page()
def about(request: PageRequest) -> HttpResponse:
    return render(request, "web/about.html", {"about": Formatter()(ABOUT_TEXT()), "harvestable": OAI_ENABLED()})


@page()
def custom_css(request: PageRequest) -> HttpResponse:
    return HttpResponse(CUSTOM_CSS(), "text/css; charset=utf-8", headers={"Cache-Control": "public, max-age=86400"})


@page()
def logo(request: PageRequest, name: str) -> HttpResponseBase:
    """An image that the operator has put into `logos` in the home folder. The route admits no name that leaves it."""
    try:
        image = (settings.HOME / "logos" / name).open("rb")
    except OSError:
        raise NotFound("There is no such logo.") from None
    return FileResponse(image, content_type=mimetypes.guess_type(name)[0], headers=PICTURE_HEADERS)


routes = [
    path("", home),
    path("search", search),
    path("about", about),
    path("custom.css", custom_css),
    re_path(r"^logos/(?P<name>(?:[\w-]+/)*[\w.-]+\.(?:png|jpe?g|gif|webp|svg))$", logo),
]
