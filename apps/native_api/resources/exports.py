from django.http import HttpResponseBase
from django.urls import path
from django.utils.cache import patch_vary_headers
from rest_framework.request import Request

from apps.core.errors import Invalid
from apps.datasets.exports import export_citation, export_version
from apps.datasets.pids import parse_pid
from apps.datasets.repositories import LATEST_PUBLISHED, NUMBER, DatasetAccess, find_dataset
from apps.datasets.signposting import LINKSET, linkset
from apps.native_api.protocol.envelope import content_response, json_response
from apps.native_api.protocol.file_responses import as_attachment
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import text
from apps.native_api.protocol.views import NativeView
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import DEACCESSIONED, PERSISTENT_ID

EXPORTER = text("exporter", "The format's name, such as ddi or dataverse_json.", required=True)
PID = text("persistentId", "The dataset's DOI or Handle.", required=True)
VERSION = text("version", "The version to export. The default is the latest published one.")


class Export(NativeView):
    @operation("Export a dataset's metadata", query=[EXPORTER, PID, VERSION], raw="*/*")
    def get(self, request: Request) -> HttpResponseBase:
        access = DatasetAccess(self.principal, find_dataset(parse_pid(PID(request))))
        reference = VERSION(request) or LATEST_PUBLISHED
        if reference == LATEST_PUBLISHED and access.dataset.released is None:
            raise Invalid("This dataset has no published version to export. Its editors can pass version=:draft.")
        version = access.version(reference, deaccessioned=bool(NUMBER.fullmatch(reference)) and access.sees_withdrawn)
        export = export_version(access.dataset, version, EXPORTER(request))
        return content_response(export.content, export.media_type)


class CitationFile(DatasetView):
    @operation(
        "Cite a version as BibTeX, RIS, EndNote, CSL or Internal (HTML)",
        query=[PERSISTENT_ID, DEACCESSIONED],
        raw="*/*",
    )
    def get(self, request: Request, dataset: str, version: str, style: str) -> HttpResponseBase:
        access = self.access()
        export = export_citation(access, access.version(version, deaccessioned=DEACCESSIONED(request)), style)
        return as_attachment(content_response(export.content, export.media_type), export.file_name)


class LinkSet(DatasetView):
    @operation("Show a version's Signposting links", query=[PERSISTENT_ID, DEACCESSIONED], raw="application/json")
    def get(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        access, standard = self.access(), LINKSET in request.headers.get("Accept", "")
        response = json_response(linkset(access.dataset, self.readable_version(access, version), standard=standard))
        if standard:
            response["Content-Type"] = LINKSET
        patch_vary_headers(response, ["Accept"])
        return response


routes = [
    path("datasets/export", Export.as_view()),
    path("datasets/<dataset>/versions/<version>/citation/<style>", CitationFile.as_view()),
    path("datasets/<dataset>/versions/<version>/linkset", LinkSet.as_view()),
]
