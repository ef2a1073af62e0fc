"""A dataset's files together: listing, adding, deleting and embargoing them."""

from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.core import limits
from apps.core.errors import NotPermitted
from apps.datasets.repositories import LATEST
from apps.files.records import selected_files
from apps.files.selecting import FileFilter
from apps.files.services.adding import add_upload, require_uploader
from apps.files.services.direct_adding import add_direct_uploads
from apps.files.services.editing import delete_files
from apps.files.services.embargoes import set_embargo
from apps.native_api.protocol.bodies import Body, optional_text, read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import PAGING, filter_parameters, page_of
from apps.native_api.protocol.uploads import read_upload
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import DEACCESSIONED, PERSISTENT_ID
from apps.native_api.shapes.direct_uploads import names_direct_upload, one_direct_upload
from apps.native_api.shapes.files import UNZIP, UPLOAD, FileJson, FilesJson, added_response, file_details, wants_unzip
from exporters.dataverse_json import file_json

FILE_FILTERS = filter_parameters(FileFilter)
IDS = {"application/json": {"type": "array", "items": {"type": "integer"}}}


def file_ids() -> serializers.ListField:
    one = serializers.IntegerField(min_value=0, max_value=2**63 - 1)
    return serializers.ListField(child=one, allow_empty=False, max_length=limits.LIST_ITEMS)


class FileIdsBody(Body):
    fileIds = file_ids()


class EmbargoBody(FileIdsBody):
    dateAvailable = serializers.DateField()
    reason = optional_text(max_length=1000)


class VersionFileList(DatasetView):
    @operation(
        "List a version's files",
        query=[PERSISTENT_ID, DEACCESSIONED, *PAGING, *FILE_FILTERS],
        refuses=["tabularTagName"],
        data=list[FileJson],
    )
    def get(self, request: Request, dataset: str, version: str = LATEST) -> HttpResponseBase:
        access = self.access()
        found = self.readable_version(access, version)
        criteria = {one.name: one(request) for one in FILE_FILTERS}
        files, total = selected_files(access.dataset, found, criteria, page_of(request))
        return ok((file_json(file, found.pk) for file in files), totalCount=total)


class Add(DatasetView):
    statuses = {NotPermitted: 403}

    @operation("Add a file, or a zip's files, to the draft", query=[PERSISTENT_ID, UNZIP], body=UPLOAD, data=FilesJson)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        found = self.found()
        require_uploader(self.principal, found)
        with read_upload(request) as upload:
            if names_direct_upload(upload.files, upload.json_data):
                direct = one_direct_upload(request, upload.json_data)
                return added_response(add_direct_uploads(self.principal, found, [direct]).added)
            details, unzip = file_details(upload.json_data), wants_unzip(request, upload.json_data)
            return added_response(add_upload(self.principal, found, upload.file, details, unzip=unzip))


class DeleteFiles(DatasetView):
    @operation("Remove files from the draft: all of them, or none", query=[PERSISTENT_ID], body=IDS)
    def put(self, request: Request, dataset: str) -> HttpResponseBase:
        found, ids = self.found(), read_body(request, file_ids())
        delete_files(self.principal, found, ids)
        return done(f"{len(set(ids))} files deleted successfully")


class SetEmbargo(DatasetView):
    @operation("Keep files closed until a date", query=[PERSISTENT_ID], body=EmbargoBody)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        found, given = self.found(), read_body(request, EmbargoBody())
        set_embargo(
            self.principal, found, given["fileIds"], until=given["dateAvailable"], reason=given.get("reason", "")
        )
        return done("Files were embargoed")


class UnsetEmbargo(DatasetView):
    @operation("Lift the embargo on files", query=[PERSISTENT_ID], body=FileIdsBody)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        set_embargo(self.principal, self.found(), read_body(request, FileIdsBody())["fileIds"], until=None)
        return done("Embargo(es) were removed from files")


routes = [
    path("datasets/<dataset>/versions/<version>/files", VersionFileList.as_view()),
    path("datasets/<dataset>/files", VersionFileList.as_view()),
    path("datasets/<dataset>/add", Add.as_view()),
    path("datasets/<dataset>/deleteFiles", DeleteFiles.as_view()),
    path("datasets/<dataset>/files/actions/:set-embargo", SetEmbargo.as_view()),
    path("datasets/<dataset>/files/actions/:unset-embargo", UnsetEmbargo.as_view()),
]
