from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core.errors import Invalid
from apps.datasets.exports import export_version
from apps.datasets.pids import parse_pid
from apps.datasets.repositories import LATEST_PUBLISHED, DatasetAccess, find_dataset
from apps.native_api.protocol.envelope import content_response
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import text
from apps.native_api.protocol.views import NativeView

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
        export = export_version(access.dataset, access.version(reference), EXPORTER(request))
        return content_response(export.content, export.media_type)


routes = [path("datasets/export", Export.as_view())]
