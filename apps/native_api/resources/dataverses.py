from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.dataverses.repositories import ContentsFilter, access_dataverse, contents, find_dataverse, visible_owners
from apps.dataverses.services import create_dataverse, delete_dataverse, publish_dataverse, update_dataverse
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import PAGING, filter_parameters, filtered_page, flag
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.dataverses import (
    RETURN_OWNERS,
    DataverseBody,
    DataverseJson,
    contents_json,
    dataverse_json,
    owners_json,
    read_dataverse,
)
from exporters.dataverse_json import present

RETURN_CHILD_COUNT = flag("returnChildCount", "Add `childCount`: how many children the caller may see.")


class Root(NativeView):
    @operation("Create the root dataverse, where there is none yet", body=DataverseBody, data=DataverseJson, status=201)
    def post(self, request: Request) -> HttpResponseBase:
        created = create_dataverse(self.principal, None, read_dataverse(request))
        return ok(dataverse_json(self.principal, created), status=201)


class OneDataverse(NativeView):
    @operation("Show a dataverse", query=[RETURN_OWNERS, RETURN_CHILD_COUNT], data=DataverseJson)
    def get(self, request: Request, dataverse: str) -> HttpResponseBase:
        found = access_dataverse(self.principal, dataverse)
        extras = {
            "isPartOf": owners_json(visible_owners(self.principal, found)) if RETURN_OWNERS(request) else None,
            "childCount": contents(self.principal, found).count() if RETURN_CHILD_COUNT(request) else None,
        }
        return ok({**dataverse_json(self.principal, found), **present(extras)})

    @operation("Create a dataverse in this one", body=DataverseBody, data=DataverseJson, status=201)
    def post(self, request: Request, dataverse: str) -> HttpResponseBase:
        created = create_dataverse(self.principal, find_dataverse(dataverse), read_dataverse(request))
        return ok(dataverse_json(self.principal, created), status=201)

    @operation("Replace a dataverse's details", body=DataverseBody, data=DataverseJson)
    def put(self, request: Request, dataverse: str) -> HttpResponseBase:
        updated = update_dataverse(self.principal, find_dataverse(dataverse), read_dataverse(request))
        return ok(dataverse_json(self.principal, updated))

    @operation("Delete an empty dataverse")
    def delete(self, request: Request, dataverse: str) -> HttpResponseBase:
        delete_dataverse(self.principal, find_dataverse(dataverse))
        return done(f"Dataverse {dataverse} deleted")


class Contents(NativeView):
    @operation(
        "List the dataverses and datasets in a dataverse",
        query=[*filter_parameters(ContentsFilter), *PAGING],
        data=list[dict[str, Any]],
    )
    def get(self, request: Request, dataverse: str) -> HttpResponseBase:
        children = contents(self.principal, access_dataverse(self.principal, dataverse))
        return ok(contents_json(filtered_page(request, ContentsFilter, children)))


class Publish(NativeView):
    @operation("Publish a dataverse", data=DataverseJson)
    def post(self, request: Request, dataverse: str) -> HttpResponseBase:
        return ok(dataverse_json(self.principal, publish_dataverse(self.principal, find_dataverse(dataverse))))


routes = [
    path("dataverses", Root.as_view()),
    path("dataverses/<dataverse>", OneDataverse.as_view()),
    path("dataverses/<dataverse>/contents", Contents.as_view()),
    path("dataverses/<dataverse>/actions/:publish", Publish.as_view()),
]
