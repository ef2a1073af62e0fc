from typing import TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.errors import Conflict, Invalid
from apps.harvesting.models import OaiSet
from apps.harvesting.repositories import find_query_set, query_sets
from apps.harvesting.services import create_set, delete_set, update_set
from apps.native_api.protocol.bodies import Body, optional_text, read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.views import NativeView


class OaiSetChangeBody(Body):
    definition = serializers.CharField(required=False, help_text="A search, such as subject:Chemistry.")
    description = optional_text()


class OaiSetBody(OaiSetChangeBody):
    name = serializers.CharField(help_text="The setSpec: letters, digits, _ and -.")
    definition = serializers.CharField(help_text="A search, such as subject:Chemistry.")


class OaiSetJson(TypedDict):
    name: str
    spec: str
    description: str
    definition: str
    version: int


def oai_set_json(one: OaiSet) -> OaiSetJson:
    return OaiSetJson(
        name=one.name, spec=one.name, description=one.description, definition=one.definition, version=one.version
    )


class NewOaiSet(NativeView):
    statuses = {Conflict: 400}

    @operation("Define a harvesting set by a query", body=OaiSetBody, data=OaiSetJson, status=201)
    def post(self, request: Request) -> HttpResponseBase:
        return ok(oai_set_json(create_set(self.principal, **read_body(request, OaiSetBody()))), status=201)


class OaiSets(NewOaiSet):
    @operation("List the harvesting sets that queries define", data=dict[str, list[OaiSetJson]])
    def get(self, request: Request) -> HttpResponseBase:
        return ok({"oaisets": map(oai_set_json, query_sets())})


class OneOaiSet(NativeView):
    @operation("Show a harvesting set", data=OaiSetJson)
    def get(self, request: Request, spec: str) -> HttpResponseBase:
        return ok(oai_set_json(find_query_set(spec)))

    @operation("Change a harvesting set's query or description", body=OaiSetChangeBody, data=OaiSetJson)
    def put(self, request: Request, spec: str) -> HttpResponseBase:
        oai_set, given = find_query_set(spec), read_body(request, OaiSetChangeBody())
        if not given:
            raise Invalid("Give a definition, a description, or both.")
        return ok(oai_set_json(update_set(self.principal, oai_set, **given)))

    @operation("Delete a harvesting set")
    def delete(self, request: Request, spec: str) -> HttpResponseBase:
        delete_set(self.principal, find_query_set(spec))
        return done(f"OAI Set {spec} deleted")


routes = [
    path("harvest/server/oaisets", OaiSets.as_view()),
    path("harvest/server/oaisets/add", NewOaiSet.as_view()),
    path("harvest/server/oaisets/<spec>", OneOaiSet.as_view()),
]
