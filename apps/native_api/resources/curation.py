"""Bringing a dataset in, moving it, and taking it down."""

from datetime import UTC, datetime, time

from django.http import HttpResponseBase
from django.urls import path
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.errors import Invalid
from apps.datasets.pids import parse_pid
from apps.datasets.services.deletion import destroy_dataset
from apps.datasets.services.moving import move_dataset, move_dataverse
from apps.datasets.services.publishing import deaccession_version, import_dataset
from apps.dataverses.repositories import find_dataverse
from apps.native_api.protocol.bodies import Body, optional_text, read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import flag, text
from apps.native_api.protocol.views import NativeView
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import PERSISTENT_ID, CreatedJson, DatasetBody, version_details

PID = text("pid", "The dataset's DOI or Handle. `persistentId`, or the body's `persistentUrl`, does as well.")
RELEASE = flag("release", "Publish it at once, as of the body's `publicationDate` if it has one.")
FORCE = flag("forceMove", "Move it even though roles that are not defined at the target must be revoked.")


class ImportBody(DatasetBody):
    persistentUrl = optional_text()
    publicationDate = serializers.DateField(required=False)


class DeaccessionBody(Body):
    deaccessionReason = serializers.CharField(source="reason", max_length=10_000)
    deaccessionForwardURL = optional_text(source="url", max_length=500)


class Import(NativeView):
    @operation(
        "Create a dataset that has a PID already",
        query=[PID, PERSISTENT_ID, RELEASE],
        body=ImportBody,
        data=CreatedJson,
        status=201,
    )
    def post(self, request: Request, dataverse: str) -> HttpResponseBase:
        owner, given = find_dataverse(dataverse), read_body(request, ImportBody())
        pid = PID(request) or PERSISTENT_ID(request) or given.get("persistentUrl")
        if not pid:
            raise Invalid("Please provide a persistent identifier, as the parameter 'pid'.")
        day = given.get("publicationDate")
        released_at = (datetime.combine(day, time(), UTC) if day else timezone.now()) if RELEASE(request) else None
        details = version_details(given["datasetVersion"], access_requests_by_default=True)
        created = import_dataset(self.principal, owner, details, parse_pid(pid), released_at=released_at)
        return ok(
            {"id": created.pk, "persistentId": str(created.pid), "releaseCompleted": bool(released_at)}, status=201
        )


class Deaccession(DatasetView):
    @operation("Withdraw a released version", query=[PERSISTENT_ID], body=DeaccessionBody)
    def post(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        found = self.found()
        number = deaccession_version(self.principal, found, version, **read_body(request, DeaccessionBody()))
        return done(f"Dataset {found.pk} deaccessioned for version {number}")


class Destroy(DatasetView):
    @operation("Delete a dataset even if it is published", query=[PERSISTENT_ID])
    def delete(self, request: Request, dataset: str) -> HttpResponseBase:
        found = self.found()
        destroy_dataset(self.principal, found)
        return done(f"Dataset {found.pk} destroyed")


class MoveDataset(DatasetView):
    @operation("Move a dataset to another dataverse", query=[PERSISTENT_ID, FORCE])
    def post(self, request: Request, dataset: str, target: str) -> HttpResponseBase:
        move_dataset(self.principal, self.found(), find_dataverse(target), force=FORCE(request))
        return done("Dataset moved successfully.")


class MoveDataverse(NativeView):
    @operation("Move a dataverse, with all that it holds, into another", query=[FORCE])
    def post(self, request: Request, dataverse: str, target: str) -> HttpResponseBase:
        move_dataverse(self.principal, find_dataverse(dataverse), find_dataverse(target), force=FORCE(request))
        return done("Dataverse moved successfully")


routes = [
    path("dataverses/<dataverse>/datasets/:import", Import.as_view()),
    path("datasets/<dataset>/versions/<version>/deaccession", Deaccession.as_view()),
    path("datasets/<dataset>/destroy", Destroy.as_view()),
    path("datasets/<dataset>/move/<target>", MoveDataset.as_view()),
    path("dataverses/<dataverse>/move/<target>", MoveDataverse.as_view()),
]
