from django.core.files.storage import default_storage
from django.http import FileResponse, HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core.errors import NotPermitted
from apps.files.repositories import access_download
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import id_in_path
from apps.native_api.protocol.views import NativeView


class Download(NativeView):
    statuses = {NotPermitted: 403}
    locates_errors = True

    @operation("Download a file", raw="*/*")
    def get(self, request: Request, file: str) -> HttpResponseBase:
        entry = access_download(self.principal, id_in_path(file, "file"))
        response = FileResponse(
            default_storage.open(entry.file.storage_key),
            as_attachment=True,
            filename=entry.label,
            content_type=entry.file.content_type,
        )
        response["Content-Security-Policy"] = "sandbox; default-src 'none'"
        return response


routes = [path("access/datafile/<file>", Download.as_view())]
