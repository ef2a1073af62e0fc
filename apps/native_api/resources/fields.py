"""A dataset's metadata, field by field."""

from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.datasets.licensing import Licensing
from apps.datasets.repositories import LATEST
from apps.datasets.services.fields import delete_values, edit_fields
from apps.metadatablocks.native_form import read_fields
from apps.native_api.protocol.bodies import AnyJson, Body, read_body
from apps.native_api.protocol.envelope import ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import flag
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import (
    PERSISTENT_ID,
    SEEN_AT,
    VERSION_OPTIONS,
    LicenseBody,
    VersionJson,
    VersionWriter,
)
from apps.native_api.shapes.linked_data import linked_json

REPLACE = flag("replace", "Put the values in place of their fields' own, instead of adding to them.")


class FieldsBody(Body):
    """An object with `fields`, or one field by itself."""

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"fields": serializers.ListField(child=AnyJson())}

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value({"fields": [data]} if isinstance(data, dict) and "typeName" in data else data)


class EditBody(FieldsBody):
    license = LicenseBody(required=False)


class EditFields(DatasetView):
    @operation(
        "Add or replace some fields' values",
        query=[REPLACE, SEEN_AT, *VERSION_OPTIONS],
        body=EditBody,
        data=VersionJson,
    )
    def put(self, request: Request, dataset: str) -> HttpResponseBase:
        found, write, given = self.found(), VersionWriter.of(request), read_body(request, EditBody())
        draft = edit_fields(
            self.principal,
            found,
            read_fields(given["fields"]),
            replace=REPLACE(request),
            licensing=Licensing(**given["license"]) if any(given.get("license", {}).values()) else None,
            seen_at=SEEN_AT(request),
        )
        return ok(write(draft.dataset, draft))


class DeleteValues(DatasetView):
    @operation("Delete some fields' values", query=[SEEN_AT, *VERSION_OPTIONS], body=FieldsBody, data=VersionJson)
    def put(self, request: Request, dataset: str) -> HttpResponseBase:
        found, write, given = self.found(), VersionWriter.of(request), read_body(request, FieldsBody())
        draft = delete_values(self.principal, found, read_fields(given["fields"]), seen_at=SEEN_AT(request))
        return ok(write(draft.dataset, draft))


class LinkedData(DatasetView):
    @operation("Show the latest version's metadata as JSON-LD", query=[PERSISTENT_ID], data=dict[str, Any])
    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        access = self.access()
        return ok(linked_json(access, access.version(LATEST)))


routes = [
    path("datasets/editMetadata/<dataset>", EditFields.as_view()),  # as pyDataverse spells it
    path("datasets/<dataset>/editMetadata", EditFields.as_view()),
    path("datasets/<dataset>/deleteMetadata", DeleteValues.as_view()),
    path("datasets/<dataset>/metadata", LinkedData.as_view()),
]
