"""The address that an uploaded resource's `url` gives."""

from django.http import HttpResponseBase
from rest_framework.request import Request

from apps.ckan_api.protocol.views import CkanView
from apps.core.errors import NotFound
from apps.files.repositories import access_download
from apps.native_api.protocol.file_responses import counted, download_response
from apps.packages.repositories import find_resource


class ResourceDownload(CkanView):
    def get(self, request: Request, package: str, resource: str, name: str = "") -> HttpResponseBase:
        dataset, entry = find_resource(resource)
        if package not in (str(dataset.uuid), dataset.slug):
            raise NotFound("Resource was not found in this package.")
        download = access_download(self.principal, entry.file_id)
        return counted(
            request, download_response(request, download.entry), [entry.file_id] if download.published else []
        )
