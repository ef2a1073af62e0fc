"""Downloads for a browser. The API's own routes read no cookie, and so cannot give a user their drafts."""

from django.http import HttpResponseBase, StreamingHttpResponse
from django.urls import path
from django.utils.cache import get_conditional_response

from apps.core.errors import NotFound, quoted
from apps.datasets.exports import export_citation, export_version
from apps.files.archives import archive_name, archive_of_version
from apps.files.previews import image_preview
from apps.files.repositories import access_download
from apps.native_api.protocol.envelope import content_response
from apps.native_api.protocol.file_responses import (
    INERT,
    archive_response,
    as_attachment,
    counted,
    download_response,
    tab_response,
)
from apps.tabular.repositories import access_table
from apps.web.addressed import named_dataset, named_version, readable_version
from apps.web.protocol.views import PageRequest, page
from exporters.plugin import installed_exporters


@page()
def original(request: PageRequest, file_id: int) -> HttpResponseBase:
    download = access_download(request.principal, file_id)
    return counted(request, download_response(request, download.entry), [file_id] if download.published else [])


@page()
def tab_separated(request: PageRequest, file_id: int) -> HttpResponseBase:
    access = access_table(request.principal, file_id)
    return counted(request, tab_response(request, access), [file_id] if access.published else [])


@page()
def image(request: PageRequest, file_id: int) -> HttpResponseBase:
    """Never a redirect to the bucket, from which a page may load nothing."""
    file, content = image_preview(request.principal, file_id)
    etag = f'"{file.md5}"'
    response = get_conditional_response(request, etag=etag) or StreamingHttpResponse(
        content, content_type=file.content_type, headers={"Content-Length": file.size}
    )
    response["ETag"], response["Content-Security-Policy"] = etag, INERT
    return response


@page()
def whole_version(request: PageRequest) -> HttpResponseBase:
    access = named_dataset(request)
    version = readable_version(request, access)
    archive = archive_of_version(request.principal, version)
    response = archive_response(request, archive, archive_name(access.dataset, version))
    return counted(request, response, archive.published_ids)


@page()
def metadata(request: PageRequest, exporter: str) -> HttpResponseBase:
    if exporter not in installed_exporters():
        raise NotFound(f"There is no metadata format {quoted(exporter)}.")
    access = named_dataset(request)
    version = readable_version(request, access)
    export = export_version(access.dataset, version, exporter)
    extension = next((f".{kind}" for kind in ("json", "xml", "html") if kind in export.media_type), "")
    name = f"{archive_name(access.dataset, version)}-{exporter}{extension}"
    return as_attachment(content_response(export.content, export.media_type), name)


@page()
def citation(request: PageRequest, style: str) -> HttpResponseBase:
    access = named_dataset(request)
    export = export_citation(access, named_version(request, access), style)
    return as_attachment(content_response(export.content, export.media_type), export.file_name)


routes = [
    path("download/file/<id:file_id>", original),
    path("download/file/<id:file_id>/tab", tab_separated),
    path("download/file/<id:file_id>/image", image),
    path("download/dataset", whole_version),
    path("download/metadata/<exporter>", metadata),
    path("download/citation/<style>", citation),
]
