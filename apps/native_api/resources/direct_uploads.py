"""Uploads that go straight to the bucket: asking for their URLs, joining their parts, and making files of them."""

from dataclasses import replace

from django.http import HttpResponse, HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.errors import NotPermitted
from apps.files.services.adding import require_uploader
from apps.files.services.direct_adding import add_direct_uploads
from apps.files.services.upload_tickets import abort_upload, complete_upload, issue_ticket
from apps.native_api.protocol.bodies import read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import number, text
from apps.native_api.protocol.uploads import read_json_data
from apps.native_api.protocol.views import NativeView
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import PERSISTENT_ID
from apps.native_api.shapes.direct_uploads import (
    ETAGS,
    UPLOAD_LIST,
    OutcomesJson,
    TicketJson,
    direct_uploads,
    outcomes_json,
    ticket_json,
)

SIZE = replace(number("size", "The file's size in bytes.", most=2**63 - 1), required=True)
UPLOAD = text("storageidentifier", "The storageIdentifier that `uploadurls` gave.", required=True)


class UploadUrls(DatasetView):
    statuses = {NotPermitted: 403}

    @operation("Get signed URLs to upload a file to S3; 404 without S3", query=[PERSISTENT_ID, SIZE], data=TicketJson)
    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        response = ok(ticket_json(issue_ticket(self.principal, self.found(), SIZE(request) or 0)))
        response["Cache-Control"] = "no-store"
        return response


class Parts(NativeView):
    statuses = {NotPermitted: 403}

    @operation("Join a direct upload's parts, given each one's ETag by its number", query=[UPLOAD], body=ETAGS)
    def put(self, request: Request) -> HttpResponseBase:
        etags = read_body(request, serializers.DictField(child=serializers.RegexField(r'\A"?[\w-]{1,200}"?\Z')))
        complete_upload(self.principal, UPLOAD(request), etags)
        return done("Multipart Upload completed")

    @operation("Give up a direct upload", query=[UPLOAD], status=204)
    def delete(self, request: Request) -> HttpResponseBase:
        abort_upload(self.principal, UPLOAD(request))
        return HttpResponse(status=204)


class RegisteringView(DatasetView):
    statuses = {NotPermitted: 403}

    def register(self, *, replacing: bool) -> HttpResponseBase:
        found = self.found()
        require_uploader(self.principal, found)
        sent = read_json_data(self.request)
        uploads = direct_uploads(sent, replacing=replacing)
        # dvuploader sends every file of a folder again, changed or not.
        registered = add_direct_uploads(self.principal, found, uploads, skip_unchanged=True)
        return ok(outcomes_json(sent, uploads, registered, "replaced" if replacing else "added"))


class AddFiles(RegisteringView):
    @operation("Add direct uploads to the draft", query=[PERSISTENT_ID], body=UPLOAD_LIST, data=OutcomesJson)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        return self.register(replacing=False)


class ReplaceFiles(RegisteringView):
    @operation("Replace files with direct uploads", query=[PERSISTENT_ID], body=UPLOAD_LIST, data=OutcomesJson)
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        return self.register(replacing=True)


routes = [
    path("datasets/mpupload", Parts.as_view()),
    path("datasets/<dataset>/uploadurls", UploadUrls.as_view()),
    path("datasets/<dataset>/addFiles", AddFiles.as_view()),
    path("datasets/<dataset>/replaceFiles", ReplaceFiles.as_view()),
]
