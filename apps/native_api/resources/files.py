from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core.errors import NotPermitted
from apps.files.records import VersionFiles, records_of
from apps.files.services.adding import add_file, require_uploader
from apps.native_api.protocol.envelope import ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import PAGING, page_of
from apps.native_api.protocol.uploads import read_upload
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import PERSISTENT_ID
from apps.native_api.shapes.files import UPLOAD, FileJson, FilesJson, file_details
from exporters.dataverse_json import file_json

FILE_FILTERS = ["contentType", "accessStatus", "categoryName", "tabularTagName", "searchText", "orderCriteria"]


class VersionFileList(DatasetView):
    @operation("List a version's files", query=[PERSISTENT_ID, *PAGING], refuses=FILE_FILTERS, data=list[FileJson])
    def get(self, request: Request, dataset: str, version: str) -> HttpResponseBase:
        access = self.access()
        found = access.version(version)
        files = VersionFiles(access.dataset, found, page_of(request))
        return ok((file_json(file, found.pk) for file in files), totalCount=found.file_count)


class Add(DatasetView):
    statuses = {NotPermitted: 403}

    @operation("Add a file to the draft", query=[PERSISTENT_ID], body=UPLOAD, data=FilesJson)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        found = self.found()
        require_uploader(self.principal, found)
        with read_upload(request) as upload:
            entry = add_file(self.principal, found, upload.file, file_details(upload.json_data))
        return ok({"files": [file_json(file, entry.added_in_id) for file in records_of(entry.dataset, [entry])]})


routes = [
    path("datasets/<dataset>/versions/<version>/files", VersionFileList.as_view()),
    path("datasets/<dataset>/add", Add.as_view()),
]
