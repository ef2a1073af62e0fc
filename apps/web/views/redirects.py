"""The other addresses under which Dataverse, CKAN and udata know a page. None tells a stranger where it leads."""

from django.http import HttpResponse, HttpResponseRedirect
from django.urls import path, re_path

from apps.core import pages
from apps.datasets.repositories import access_dataset
from apps.dataverses.repositories import access_dataverse
from apps.packages.organizations import access_organization
from apps.packages.repositories import access_resource, find_package
from apps.web.addressed import named_dataset
from apps.web.links import dataset_link, link
from apps.web.protocol.views import PREVIEW_TOKEN, PageRequest, holder_of, page


@page()
def citation(request: PageRequest) -> HttpResponse:
    """Where a DOI leads."""
    found = named_dataset(request).dataset
    return HttpResponseRedirect(link(dataset_link(request, found), version=request.GET.get("version")))


@page()
def private_url(request: PageRequest) -> HttpResponse:
    token = request.GET.get("token", "")
    holder = holder_of(token)
    found = access_dataset(holder, holder.preview_of or 0).dataset
    return HttpResponseRedirect(link(pages.dataset_page(str(found.pid), "DRAFT"), **{PREVIEW_TOKEN: token}))


@page()
def dataverse_by_query(request: PageRequest) -> HttpResponse:
    found = access_dataverse(request.principal, request.GET.get("alias") or request.GET.get("id") or ":root")
    return HttpResponseRedirect(link(pages.dataverse_page(found.alias), q=request.GET.get("q")))


@page()
def package(request: PageRequest, name: str) -> HttpResponse:
    found = access_dataset(request.principal, find_package(name).pk).dataset
    return HttpResponseRedirect(dataset_link(request, found))


@page()
def resource(request: PageRequest, name: str, resource_id: str) -> HttpResponse:
    _, entry = access_resource(request.principal, resource_id)
    return HttpResponseRedirect(link(pages.file_page(entry.file_id)))


@page()
def organization(request: PageRequest, name: str) -> HttpResponse:
    return HttpResponseRedirect(link(pages.dataverse_page(access_organization(request.principal, name).alias)))


@page()
def user(request: PageRequest, username: str) -> HttpResponse:
    return HttpResponseRedirect(link(pages.user_page(username)))


@page()
def listing(request: PageRequest, kind: str) -> HttpResponse:
    return HttpResponseRedirect(link("/search", q=request.GET.get("q"), type=kind))


routes = [
    path("citation", citation),
    re_path(r"^(?:preview|private)url\.xhtml$", private_url),
    path("dataverse.xhtml", dataverse_by_query),
    re_path(r"^datasets?/?$", listing, {"kind": "dataset"}),
    re_path(r"^datasets?/(?P<name>[^/]+)/?$", package),
    path("dataset/<name>/resource/<resource_id>", resource),
    re_path(r"^organizations?/?$", listing, {"kind": "dataverse"}),
    re_path(r"^organizations?/(?P<name>[^/]+)/?$", organization),
    path("user/<username>", user),
]
