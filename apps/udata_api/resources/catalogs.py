"""The DCAT catalogs of an organization and of the whole site."""

import re

from django.conf import settings
from django.http import HttpResponseBase, HttpResponseRedirect
from django.urls import path
from rest_framework.request import Request

from apps.core.errors import NotFound, quoted
from apps.dataverses.models import Dataverse
from apps.native_api.protocol.envelope import content_response
from apps.search.packages.catalogs import build_catalog
from apps.search.packages.filtering import page_of_datasets
from apps.udata_api.protocol.lookups import organization_at
from apps.udata_api.protocol.paging import SECRET_PARAMETERS, paging_of
from apps.udata_api.protocol.views import UdataView
from exporters.dcat import JSON_LD, SYNTAXES, CatalogPage, Syntax, render_catalog
from exporters.pieces import whole_if_small

PAGE_SIZE = 100
BY_EXTENSION = {extension: syntax for syntax in SYNTAXES for extension in syntax.extensions}
BY_MEDIA_TYPE = {"*/*": JSON_LD} | {media_type: syntax for syntax in SYNTAXES for media_type in syntax.media_types}
QUALITY = re.compile(r";\s*q\s*=\s*([01](?:\.[0-9]{0,3})?)")


class NegotiatedCatalog(UdataView):
    def get(self, request: Request, org: str = "") -> HttpResponseBase:
        query = request.query_params.copy()
        for name in SECRET_PARAMETERS:
            query.pop(name, None)
        extension = _preferred(request.headers.get("Accept", "")).extensions[0]
        address = f"{_address(organization_at(org) if org else None)}.{extension}?{query.urlencode()}"
        return HttpResponseRedirect(address.removesuffix("?"), headers={"Vary": "Accept"})


class CatalogInFormat(UdataView):
    def get(self, request: Request, extension: str, org: str = "") -> HttpResponseBase:
        organization, syntax = organization_at(org) if org else None, BY_EXTENSION.get(extension.lower())
        if syntax is None:
            raise NotFound(f"There is no catalog in the format {quoted(extension)}. Use {', '.join(BY_EXTENSION)}.")
        paging = paging_of(request, size=PAGE_SIZE)
        found = page_of_datasets(self.principal, request.query_params, paging.page, within=organization, public=True)
        number, last = paging.number, paging.last(found.total)
        page = CatalogPage(
            total=found.total,
            url=paging.url(number),
            first=paging.url(1),
            last=paging.url(last),
            previous=paging.url(min(number - 1, last)) if number > 1 else "",
            next=paging.url(number + 1) if number < last else "",
        )
        catalog = build_catalog(_address(organization), organization, found.datasets, page)
        return content_response(whole_if_small(render_catalog(catalog, syntax)), syntax.content_type)


def _address(organization: Dataverse | None) -> str:
    below = f"organizations/{organization.uuid}" if organization else "site"
    return f"{settings.SITE_URL}/api/1/{below}/catalog"


def _preferred(accept: str) -> Syntax:
    """Django's own negotiation passes over a type with a parameter, such as JSON-LD's profile or a charset."""
    offers = []
    for item in accept.lower().split(","):
        media_type, quality = item.partition(";")[0].strip(), QUALITY.search(item)
        if media_type in BY_MEDIA_TYPE and (weight := float(quality[1]) if quality else 1):
            offers.append(((weight, media_type != "*/*"), BY_MEDIA_TYPE[media_type]))
    return max(offers, key=lambda offer: offer[0])[1] if offers else JSON_LD


routes = [
    path("1/organizations/<org>/catalog", NegotiatedCatalog.as_view()),
    path("1/organizations/<org>/catalog.<extension>", CatalogInFormat.as_view()),
    path("1/site/catalog", NegotiatedCatalog.as_view()),
    path("1/site/catalog.<extension>", CatalogInFormat.as_view()),
]
