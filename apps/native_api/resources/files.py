"""One file, by its id."""

from typing import Any

import orjson
from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.errors import Invalid, NotFound, NotPermitted
from apps.core.text import parse_boolean, parse_json
from apps.files.records import records_of
from apps.files.repositories import FileHistory, access_entry, find_file
from apps.files.services.adding import add_upload, require_uploader
from apps.files.services.direct_adding import add_direct_uploads
from apps.files.services.editing import delete_files, describe_file, redetect_type, restrict_file
from apps.native_api.protocol.bodies import Body, conform, optional_text, read_text
from apps.native_api.protocol.envelope import content_response, done, json_response, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import flag
from apps.native_api.protocol.uploads import read_json_data, read_upload
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.datasets import SEEN_AT
from apps.native_api.shapes.direct_uploads import names_direct_upload, one_direct_upload
from apps.native_api.shapes.files import (
    JSON_DATA,
    UNZIP,
    UPLOAD,
    FileJson,
    FilesJson,
    added_response,
    entry_json,
    file_details,
    file_reference,
    wants_unzip,
)
from apps.operations.metrics import Scope, count_downloads
from exporters.dataverse_json import file_json

DRY_RUN = flag("dryRun", "Only tell what the type would be.")


class RestrictBody(Body):
    """Also just true or false. No body means true."""

    restrict = serializers.BooleanField(source="restricted", default=True)
    enableAccessRequest = serializers.BooleanField(source="requests", required=False)
    termsOfAccess = optional_text(source="terms")


class FileView(NativeView):
    def found(self) -> FileHistory:
        """For a use case, which will authorize."""
        return find_file(file_reference(self.kwargs["file"]))


class OneFile(FileView):
    @operation("Show a file", refuses=["returnDatasetVersion", "returnOwners"], data=FileJson)
    def get(self, request: Request, file: str) -> HttpResponseBase:
        entry, version_id = access_entry(self.principal, file_reference(file))
        record = next(records_of(entry.dataset, [entry]), None)
        if record is None:  # it has left the draft since it was looked up
            raise NotFound(f"File with ID {entry.file_id} not found.")
        return ok(file_json(record, version_id))

    @operation("Remove a file from the draft", data=bool)
    def delete(self, request: Request, file: str) -> HttpResponseBase:
        history = self.found()
        delete_files(self.principal, history.dataset, [history.file.pk])
        return ok(True)


class Metadata(FileView):
    @operation("Show a file's published name and description, with no envelope", raw="application/json")
    def get(self, request: Request, file: str) -> HttpResponseBase:
        return json_response(entry_json(access_entry(self.principal, file_reference(file), published_only=True)[0]))

    @operation("Rename, move, describe or restrict a file", query=[SEEN_AT], body=JSON_DATA, raw="text/plain")
    def post(self, request: Request, file: str) -> HttpResponseBase:
        history, seen_at = self.found(), SEEN_AT(request)
        entry = describe_file(self.principal, history, file_details(read_json_data(request)), seen_at=seen_at)
        # One line that ends in a flat object: datalad parses exactly this, and takes `id` for the file's.
        line = b"File Metadata update has been completed: " + orjson.dumps(entry_json(entry) | {"id": entry.file_id})
        return content_response(line, "text/plain; charset=utf-8")


class DraftMetadata(FileView):
    @operation("Show a file's name and description in the draft, with no envelope", raw="application/json")
    def get(self, request: Request, file: str) -> HttpResponseBase:
        entry, version_id = access_entry(self.principal, file_reference(file))
        if version_id != entry.dataset.draft_id:
            raise Invalid("There is no draft with this file that you may see.")
        return json_response(entry_json(entry))


class Replace(FileView):
    statuses = {NotPermitted: 403}

    @operation("Put a new file in this one's place in the draft", query=[UNZIP], body=UPLOAD, data=FilesJson)
    def post(self, request: Request, file: str) -> HttpResponseBase:
        old = self.found()
        require_uploader(self.principal, old.dataset)
        with read_upload(request) as upload:
            if names_direct_upload(upload.files, upload.json_data):
                direct = one_direct_upload(request, upload.json_data, replaces=old.file.pk)
                return added_response(add_direct_uploads(self.principal, old.dataset, [direct]).added)
            details, unzip = file_details(upload.json_data), wants_unzip(request, upload.json_data)
            added = add_upload(self.principal, old.dataset, upload.file, details, unzip=unzip, replaces=old.file.pk)
        return added_response(added)


class Restrict(FileView):
    @operation("Restrict a file in the draft, or lift that", body=RestrictBody)
    def put(self, request: Request, file: str) -> HttpResponseBase:
        history, text = self.found(), read_text(request).strip() or "true"
        body = parse_json(text) if text.startswith("{") else {"restrict": parse_boolean(text, what="The body")}
        entry = restrict_file(self.principal, history, **conform(body, RestrictBody()))
        return done(f"File {entry.label} {'restricted' if entry.restricted else 'unrestricted'}.")


class Redetect(FileView):
    @operation("Judge an unpublished file's type anew", query=[DRY_RUN], data=dict[str, Any])
    def post(self, request: Request, file: str) -> HttpResponseBase:
        history, dry_run = self.found(), DRY_RUN(request)
        detected = redetect_type(self.principal, history, dry_run=dry_run)
        return ok({"dryRun": dry_run, "oldContentType": history.file.content_type, "newContentType": detected})


class DownloadCount(FileView):
    @operation("Tell how often a file has been downloaded")
    def get(self, request: Request, file: str) -> HttpResponseBase:
        entry, _ = access_entry(self.principal, file_reference(file))
        return done(str(count_downloads(Scope(), file_id=entry.file_id)))


routes = [
    path("files/<file>", OneFile.as_view()),
    path("files/<file>/metadata", Metadata.as_view()),
    path("files/<file>/metadata/draft", DraftMetadata.as_view()),
    path("files/<file>/replace", Replace.as_view()),
    path("files/<file>/restrict", Restrict.as_view()),
    path("files/<file>/redetect", Redetect.as_view()),
    path("files/<file>/downloadCount", DownloadCount.as_view()),
]
