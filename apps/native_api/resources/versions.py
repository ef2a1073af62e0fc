from collections.abc import Mapping
from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core.errors import Invalid, NotFound, quoted
from apps.datasets.citations import cite
from apps.datasets.differences import compare_versions
from apps.datasets.records import version_record
from apps.datasets.repositories import DRAFT
from apps.datasets.services.deletion import delete_draft
from apps.datasets.services.editing import replace_draft
from apps.native_api.protocol.bodies import conform, read_json
from apps.native_api.protocol.envelope import content_response, done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import PAGING, page_of
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import (
    DEACCESSIONED,
    PERSISTENT_ID,
    SEEN_AT,
    VERSION_OPTIONS,
    BlockValuesJson,
    VersionBody,
    VersionJson,
    VersionWriter,
    tombstone_json,
    version_details,
)
from apps.native_api.shapes.dataverses import RETURN_OWNERS
from apps.native_api.shapes.differences import difference_json
from apps.native_api.shapes.version_lists import version_list_pieces
from exporters.pieces import whole_if_small


class Versions(DatasetView):
    @operation("List a dataset's versions, newest first", query=[*VERSION_OPTIONS, *PAGING], data=list[VersionJson])
    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        access, write = self.access(), VersionWriter.of(request)
        pieces = version_list_pieces(access, page_of(request), write)
        return content_response(whole_if_small(pieces), "application/json")


class OneVersion(DatasetView):
    @operation(
        "Show a version", query=[*VERSION_OPTIONS, DEACCESSIONED], refuses=[RETURN_OWNERS.name], data=VersionJson
    )
    def get(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        access, write = self.access(), VersionWriter.of(request)
        found = access.version(version, deaccessioned=DEACCESSIONED(request))
        if not access.sees_content(found):
            return ok(tombstone_json(version_record(access.dataset, found, emails=False)))
        return ok(write(access.dataset, found, emails=access.sees_emails))

    @operation(
        "Replace the draft's metadata and terms", query=[*VERSION_OPTIONS, SEEN_AT], body=VersionBody, data=VersionJson
    )
    def put(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        if version != DRAFT:
            raise Invalid("Only the :draft version can be updated")
        found, write, body = self.found(), VersionWriter.of(request), read_json(request)
        # The body that created a dataset, or that an export gave, holds its version one level down.
        given = conform(body.get("datasetVersion", body) if isinstance(body, dict) else body, VersionBody())
        details = version_details(given, access_requests_by_default=False)
        draft = replace_draft(self.principal, found, details, seen_at=SEEN_AT(request))
        return ok(write(draft.dataset, draft))

    @operation("Delete the draft, or the whole dataset if it was never published", query=[PERSISTENT_ID])
    def delete(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        if version != DRAFT:
            raise Invalid("Only the :draft version can be deleted")
        found = self.found()
        delete_draft(self.principal, found)
        return done(f"Draft version of dataset {found.pk} deleted")


class Metadata(DatasetView):
    @operation("Show a version's metadata", query=[PERSISTENT_ID, DEACCESSIONED], data=dict[str, BlockValuesJson])
    def get(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        return ok(_blocks(self, version))


class MetadataOfBlock(DatasetView):
    @operation("Show one block of a version's metadata", query=[PERSISTENT_ID, DEACCESSIONED], data=BlockValuesJson)
    def get(self, request: Request, dataset: str, version: str, name: str) -> HttpResponseBase:
        blocks = _blocks(self, version)
        if name not in blocks:
            raise NotFound(f"metadata block named {quoted(name)} not found in this version")
        return ok(blocks[name])


def _blocks(view: DatasetView, reference: str) -> Mapping[str, Any]:
    access = view.access()
    return version_record(
        access.dataset, view.readable_version(access, reference), emails=access.sees_emails
    ).metadata_blocks


class Citation(DatasetView):
    @operation("Show a version's citation, as HTML", query=[PERSISTENT_ID, DEACCESSIONED])
    def get(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        access = self.access()
        return done(cite(access.dataset, access.version(version, deaccessioned=DEACCESSIONED(request))).html)


class Comparison(DatasetView):
    @operation(
        "Tell what changed from a version to a later one", query=[PERSISTENT_ID, DEACCESSIONED], data=dict[str, Any]
    )
    def get(self, request: Request, dataset: str, version: str, later: str) -> HttpResponseBase:
        access = self.access()
        old, new = self.readable_version(access, version), self.readable_version(access, later)
        return ok(difference_json(old, new, compare_versions(old, new, emails=access.sees_emails)))


routes = [
    path("datasets/<dataset>/versions", Versions.as_view()),
    path("datasets/<dataset>/versions/<version>", OneVersion.as_view()),
    path("datasets/<dataset>/versions/<version>/metadata", Metadata.as_view()),
    path("datasets/<dataset>/versions/<version>/metadata/<name>", MetadataOfBlock.as_view()),
    path("datasets/<dataset>/versions/<version>/citation", Citation.as_view()),
    path("datasets/<dataset>/versions/<version>/compare/<later>", Comparison.as_view()),
]
