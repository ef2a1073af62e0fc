"""The variables of a tabular file."""

from pathlib import PurePosixPath
from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.native_api.protocol.envelope import content_response, done, json_response, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import text
from apps.native_api.resources.downloads import UNCOUNTED, DownloadView
from apps.native_api.resources.files import FileView
from apps.native_api.shapes.files import file_reference
from apps.native_api.shapes.tables import data_table_json, preprocessed_json
from apps.tabular.derivatives import bundle, file_codebook
from apps.tabular.records import table_record
from apps.tabular.repositories import TableAccess, access_table
from apps.tabular.services import reingest_file, uningest_file
from exporters.pieces import whole_if_small

ENCODING = text("encoding", "The encoding of a file that does not name its own, such as windows-1250.")
OF_ONE_VERSION = ["fileMetadataId"]


class TableView(DownloadView):
    def found(self) -> TableAccess:
        return access_table(self.principal, file_reference(self.kwargs["file"]))


class Codebook(TableView):
    @operation("Show a file's variables as DDI", refuses=[*OF_ONE_VERSION, "include", "exclude"], raw="text/xml")
    def get(self, request: Request, file: str) -> HttpResponseBase:
        return content_response(whole_if_small(file_codebook(self.principal, self.found())), "text/xml; charset=utf-8")


class Preprocessed(TableView):
    @operation("Show a file's summary statistics, with no envelope", raw="application/json")
    def get(self, request: Request, file: str) -> HttpResponseBase:
        access = self.found()
        return json_response(preprocessed_json(table_record(access.entry, access.table)))


class DataTables(TableView):
    @operation("Show a file's variables", data=list[dict[str, Any]])
    def get(self, request: Request, file: str) -> HttpResponseBase:
        access = self.found()
        return ok([data_table_json(table_record(access.entry, access.table))])


class Bundle(TableView):
    @operation(
        "Download a file with its tab-separated form and its DDI",
        query=[UNCOUNTED],
        refuses=OF_ONE_VERSION,
        raw="application/zip",
    )
    def get(self, request: Request, file: str) -> HttpResponseBase:
        access = self.found()
        return self.zipped(bundle(self.principal, access), f"{PurePosixPath(access.entry.label).stem}-bundle")


class Reingest(FileView):
    @operation("Describe a file's variables anew, in the background", query=[ENCODING])
    def post(self, request: Request, file: str) -> HttpResponseBase:
        history = self.found()
        reingest_file(self.principal, history, encoding=ENCODING(request))
        return done(f"Datafile {history.file.pk} queued for ingest.")


class Uningest(FileView):
    @operation("Remove a file's variables and its tab-separated form")
    def post(self, request: Request, file: str) -> HttpResponseBase:
        history = self.found()
        uningest_file(self.principal, history)
        return done(f"Datafile {history.file.pk} uningested.")


routes = [
    path("access/datafile/<file>/metadata", Codebook.as_view()),
    path("access/datafile/<file>/metadata/ddi", Codebook.as_view()),
    path("access/datafile/<file>/metadata/preprocessed", Preprocessed.as_view()),
    path("access/datafile/bundle/<file>", Bundle.as_view()),
    path("files/<file>/dataTables", DataTables.as_view()),
    path("files/<file>/reingest", Reingest.as_view()),
    path("files/<file>/uningest", Uningest.as_view()),
]
