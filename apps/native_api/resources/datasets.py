from collections.abc import Iterator

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core.errors import Invalid, Refused, quoted
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.output_cache import cached_output
from apps.datasets.records import dataset_record
from apps.datasets.repositories import DatasetAccess, access_dataset, find_dataset
from apps.datasets.services.deletion import delete_dataset
from apps.datasets.services.editing import create_dataset, set_citation_date
from apps.datasets.services.publishing import Bump, publish_dataset
from apps.dataverses.repositories import find_dataverse, visible_owners
from apps.native_api.protocol.bodies import read_body, read_text
from apps.native_api.protocol.envelope import content_response, done, ok
from apps.native_api.protocol.openapi import TEXT, operation
from apps.native_api.protocol.parameters import Parameter
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.datasets import (
    DEACCESSIONED,
    PERSISTENT_ID,
    VERSION_OPTIONS,
    CreatedJson,
    DatasetBody,
    DatasetJson,
    VersionWriter,
    dataset_reference,
    version_details,
)
from apps.native_api.shapes.dataverses import RETURN_OWNERS, owners_json
from exporters.dataverse_json import dataset_json, present
from exporters.pieces import json_pieces, whole_if_small


def _bump(given: str) -> Bump:
    if given.lower() not in list(Bump):
        reason = " A released version never changes here." if given.lower() == "updatecurrent" else ""
        raise Invalid(f"Illegal 'type' parameter value {quoted(given)}. It needs to be 'major' or 'minor'.{reason}")
    return Bump(given.lower())


BUMP = Parameter("type", "Either 'major' or 'minor'.", str, _bump, required=True)


class DatasetView(NativeView):
    """The base of the routes below /datasets/{dataset}."""

    def found(self) -> Dataset:
        """For a use case, which will authorize."""
        return find_dataset(dataset_reference(self.request, self.kwargs["dataset"]))

    def access(self) -> DatasetAccess:
        return access_dataset(self.principal, dataset_reference(self.request, self.kwargs["dataset"]))

    def readable_version(self, access: DatasetAccess, reference: str) -> DatasetVersion:
        """A version whose metadata and files the caller may read."""
        found = access.version(reference, deaccessioned=DEACCESSIONED(self.request))
        if not access.sees_content(found):
            raise self.principal.denied()
        return found


class NewDataset(NativeView):
    @operation("Create a dataset", refuses=["doNotValidate", "release"], body=DatasetBody, data=CreatedJson, status=201)
    def post(self, request: Request, dataverse: str) -> HttpResponseBase:
        owner, given = find_dataverse(dataverse), read_body(request, DatasetBody())["datasetVersion"]
        created = create_dataset(self.principal, owner, version_details(given, access_requests_by_default=True))
        return ok(CreatedJson(id=created.pk, persistentId=str(created.pid)), status=201)


class OneDataset(DatasetView):
    statuses = {Refused: 405}  # by which pyDataverse knows that a dataset is published

    @operation("Show a dataset with its latest version", query=[*VERSION_OPTIONS, RETURN_OWNERS], data=DatasetJson)
    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        access, write = self.access(), VersionWriter.of(request)
        found, latest, emails = access.dataset, access.latest(), access.sees_emails
        owners = owners_json(visible_owners(self.principal, found)) if RETURN_OWNERS(request) else None

        def render() -> Iterator[bytes]:
            extras = {"isPartOf": owners, "latestVersion": write(found, latest, emails=emails) if latest else None}
            return json_pieces({"status": "OK", "data": dataset_json(dataset_record(found)) | present(extras)})

        if latest is None or latest.is_draft or owners is not None:
            return content_response(whole_if_small(render()), "application/json")
        return content_response(cached_output(("show", write, emails), found, latest, render), "application/json")

    @operation("Delete a dataset that was never published", query=[PERSISTENT_ID])
    def delete(self, request: Request, dataset: str) -> HttpResponseBase:
        found = self.found()
        delete_dataset(self.principal, found)
        return done(f"Dataset {found.pk} deleted")


class Publish(DatasetView):
    @operation("Release the draft as a new version", query=[BUMP, *VERSION_OPTIONS], data=DatasetJson)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        write = VersionWriter.of(request)
        version = publish_dataset(self.principal, self.found(), bump=BUMP(request))
        access = DatasetAccess(self.principal, version.dataset)
        latest = write(version.dataset, version, emails=access.sees_emails)
        return ok(dataset_json(dataset_record(version.dataset)) | {"latestVersion": latest})


class CitationDate(DatasetView):
    @operation("Cite the year of the named date field, or of :publicationDate", query=[PERSISTENT_ID], body=TEXT)
    def put(self, request: Request, dataset: str) -> HttpResponseBase:
        name = read_text(request).strip().strip('"')
        return self._set(None if name == ":publicationDate" else name)

    @operation("Cite the year of first publication again", query=[PERSISTENT_ID])
    def delete(self, request: Request, dataset: str) -> HttpResponseBase:
        return self._set(None)

    def _set(self, field_name: str | None) -> HttpResponseBase:
        found = self.found()
        return done(
            f"Citation Date for dataset {found.pk} set to: {set_citation_date(self.principal, found, field_name)}"
        )


routes = [
    path("dataverses/<dataverse>/datasets", NewDataset.as_view()),
    path("datasets/<dataset>", OneDataset.as_view()),
    path("datasets/<dataset>/actions/:publish", Publish.as_view()),
    path("datasets/<dataset>/citationdate", CitationDate.as_view()),
]
