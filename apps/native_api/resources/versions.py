from collections.abc import Mapping
from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core.errors import Invalid, NotFound, quoted
from apps.datasets.citations import cite
from apps.datasets.records import version_record
from apps.datasets.repositories import DRAFT, DatasetAccess
from apps.datasets.services.deletion import delete_draft
from apps.datasets.services.editing import replace_draft
from apps.native_api.protocol.bodies import conform, read_json
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import PAGING, page_of
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import (
    PERSISTENT_ID,
    VERSION_OPTIONS,
    BlockValuesJson,
    VersionBody,
    VersionJson,
    VersionWriter,
    version_details,
)
from apps.native_api.shapes.dataverses import RETURN_OWNERS


class Versions(DatasetView):
    @operation("List a dataset's versions, newest first", query=[*VERSION_OPTIONS, *PAGING], data=list[VersionJson])
    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        access, write = self.access(), VersionWriter.of(request)
        versions, emails = page_of(request).of(access.versions()), access.sees_emails
        return ok(write(access.dataset, version, emails=emails) for version in versions)


class OneVersion(DatasetView):
    @operation("Show a version", query=VERSION_OPTIONS, refuses=[RETURN_OWNERS.name], data=VersionJson)
    def get(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        access = self.access()
        return ok(VersionWriter.of(request)(access.dataset, access.version(version), emails=access.sees_emails))

    @operation("Replace the draft's metadata and terms", query=VERSION_OPTIONS, body=VersionBody, data=VersionJson)
    def put(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        if version != DRAFT:
            raise Invalid("Only the :draft version can be updated")
        found, write, body = self.found(), VersionWriter.of(request), read_json(request)
        # The body that created a dataset, or that an export gave, holds its version one level down.
        given = conform(body.get("datasetVersion", body) if isinstance(body, dict) else body, VersionBody())
        draft = replace_draft(self.principal, found, version_details(given, access_requests_by_default=False))
        return ok(write(draft.dataset, draft))

    @operation("Delete the draft, or the whole dataset if it was never published", query=[PERSISTENT_ID])
    def delete(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        if version != DRAFT:
            raise Invalid("Only the :draft version can be deleted")
        found = self.found()
        delete_draft(self.principal, found)
        return done(f"Draft version of dataset {found.pk} deleted")


def _blocks(access: DatasetAccess, version: str) -> Mapping[str, Any]:
    return version_record(access.dataset, access.version(version), emails=access.sees_emails).metadata_blocks


class Metadata(DatasetView):
    @operation("Show a version's metadata", query=[PERSISTENT_ID], data=dict[str, BlockValuesJson])
    def get(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        return ok(_blocks(self.access(), version))


class MetadataOfBlock(DatasetView):
    @operation("Show one block of a version's metadata", query=[PERSISTENT_ID], data=BlockValuesJson)
    def get(self, request: Request, dataset: str, version: str, name: str) -> HttpResponseBase:
        blocks = _blocks(self.access(), version)
        if name not in blocks:
            raise NotFound(f"metadata block named {quoted(name)} not found in this version")
        return ok(blocks[name])


class Citation(DatasetView):
    @operation("Show a version's citation, as HTML", query=[PERSISTENT_ID])
    def get(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        access = self.access()
        return done(cite(access.dataset, access.version(version)).html)


routes = [
    path("datasets/<dataset>/versions", Versions.as_view()),
    path("datasets/<dataset>/versions/<version>", OneVersion.as_view()),
    path("datasets/<dataset>/versions/<version>/metadata", Metadata.as_view()),
    path("datasets/<dataset>/versions/<version>/metadata/<name>", MetadataOfBlock.as_view()),
    path("datasets/<dataset>/versions/<version>/citation", Citation.as_view()),
]
