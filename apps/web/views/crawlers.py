"""What search engines read: robots.txt, and a sitemap in parts."""

from collections.abc import Iterable
from datetime import datetime

from django.conf import settings
from django.http import HttpResponse
from django.urls import path, re_path
from lxml import etree

from apps.core import pages
from apps.core.errors import NotFound
from apps.core.paging import Page
from apps.operations.metrics import PUBLISHED_DATASETS, Scope, count_datasets
from apps.packages import published
from apps.web.paging import Paging
from apps.web.protocol.views import PageRequest, page

NAMESPACE = "http://www.sitemaps.org/schemas/sitemap/0.9"
PART_SIZE = 10_000  # the protocol allows 50,000
# Searches and facets make endless addresses, and a crawler's downloads would be counted.
CLOSED = "/admin/ /api/access/ /api/search /download/ /search /login /*fq= /*sort= /*token= /*previewToken="


@page()
def robots(request: PageRequest) -> HttpResponse:
    rules = [f"Disallow: {start}" for start in CLOSED.split()]
    text = "\n".join(["User-agent: *", *rules, "", f"Sitemap: {settings.SITE_URL}/sitemap.xml", ""])
    return _public(HttpResponse(text, "text/plain; charset=utf-8"))


@page()
def sitemap_index(request: PageRequest) -> HttpResponse:
    datasets = Paging(1, PART_SIZE, count_datasets(Scope()))
    dataverses = Paging(1, PART_SIZE, published.count_public_dataverses())
    parts = [f"dataverses-{number + 1}" for number in range(dataverses.pages)]
    parts += [f"datasets-{number + 1}" for number in range(datasets.pages if datasets.total else 0)]
    return _xml("sitemapindex", "sitemap", [(f"{settings.SITE_URL}/sitemap-{one}.xml", None) for one in parts])


@page()
def sitemap_part(request: PageRequest, kind: str, number: str) -> HttpResponse:
    window = Paging(int(number), PART_SIZE).window
    if kind == "datasets":
        start = PUBLISHED_DATASETS.locate(window.offset)
        pids = published.public_pids(start[0], Page(start[1], PART_SIZE)) if start else ()
        found = [(pages.dataset_page(str(pid)), changed) for pid, changed in pids]
    else:
        own = [] if window.offset else [f"{settings.SITE_URL}/", f"{settings.SITE_URL}/about"]
        found = [(address, None) for address in (*own, *map(pages.dataverse_page, published.public_aliases(window)))]
    if not found:
        raise NotFound("The sitemap has no such part.")
    return _xml("urlset", "url", found)


def _xml(root: str, tag: str, entries: Iterable[tuple[str, datetime | None]]) -> HttpResponse:
    document = etree.Element(root, xmlns=NAMESPACE)
    for address, changed in entries:
        entry = etree.SubElement(document, tag)
        etree.SubElement(entry, "loc").text = address
        if changed:
            etree.SubElement(entry, "lastmod").text = f"{changed:%Y-%m-%d}"
    return _public(HttpResponse(etree.tostring(document, encoding="UTF-8", xml_declaration=True), "application/xml"))


def _public(response: HttpResponse) -> HttpResponse:
    response["Cache-Control"] = "public, max-age=3600"
    return response


routes = [
    path("robots.txt", robots),
    path("sitemap.xml", sitemap_index),
    re_path(r"^sitemap-(?P<kind>datasets|dataverses)-(?P<number>[1-9][0-9]{0,5})\.xml$", sitemap_part),
]
