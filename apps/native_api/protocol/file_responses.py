"""Answers that carry deposited bytes: ranges, validators, and headers that keep them from running as a page."""

import re
from urllib.parse import quote

from django.conf import settings
from django.core.files.storage import default_storage
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.cache import get_conditional_response
from django.utils.encoding import iri_to_uri

from apps.core.errors import NotFound
from apps.core.transfers import admit_transfer
from apps.files.archives import Archive
from apps.files.counting import count_downloads
from apps.files.models import FileEntry
from apps.files.storage import PIECE_BYTES, bucket, read_pieces, require_whole
from apps.metadatablocks.value_types import is_url
from apps.native_api.protocol.envelope import failure
from apps.tabular.derivatives import TAB_TYPE, tab_name
from apps.tabular.repositories import TableAccess

# Several ranges, or another unit, may be ignored: the answer is then the whole file.
ONE_RANGE = re.compile(r"bytes=([0-9]{0,19})-([0-9]{0,19})", re.IGNORECASE)
# Should a browser show deposited bytes as a page, HTML or SVG gets no scripts and an origin of its own.
INERT = "sandbox; default-src 'none'"


def content_disposition(name: str) -> str:
    plain = re.sub(r'[^ -~]|["\\%]', "_", name)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"


def as_attachment(response: HttpResponseBase, name: str) -> HttpResponseBase:
    response["Content-Disposition"] = content_disposition(name)
    response["Content-Security-Policy"] = INERT
    # Kept by no shared cache, and asked for again each time, so that a revocation holds.
    response["Cache-Control"] = "private, no-cache"
    return response


def download_response(request: HttpRequest, entry: FileEntry) -> HttpResponseBase:
    """The deposited bytes, or for a link, the way to them."""
    file = entry.file
    if not file.is_link:
        return stored_file_response(
            request,
            file.storage_key,
            size=file.size,
            name=entry.label,
            content_type=file.content_type,
            checksum=file.md5,
        )
    if not is_url(file.url):
        raise NotFound(f"The file {entry.label} is only a link, and not to an http, https or ftp address.")
    return HttpResponse(
        status=303, headers={"Location": iri_to_uri(file.url), "Cache-Control": "no-store", "Content-Length": 0}
    )


def tab_response(request: HttpRequest, access: TableAccess) -> HttpResponseBase:
    """A described file's tab-separated form, whole."""
    table, name = access.table, tab_name(access)
    return stored_file_response(
        request, table.tab_key, size=table.tab_size, name=name, content_type=TAB_TYPE, checksum=table.ticket.hex
    )


def stored_file_response(
    request: HttpRequest, key: str, *, size: int, name: str, content_type: str, checksum: str
) -> HttpResponseBase:
    etag = f'"{checksum}"'
    response = get_conditional_response(request, etag=etag) or _content(request, key, size, name, content_type, etag)
    response["ETag"], response["Accept-Ranges"] = etag, "bytes"
    return response


def counted(request: HttpRequest, response: HttpResponseBase, published_ids: list[int]) -> HttpResponseBase:
    """Gives the response back, having counted a download of each of these files if it begins one."""
    admit_transfer(request, response)  # one that is refused is no download
    if _begins_download(request, response):
        count_downloads(published_ids)
    return response


def _begins_download(request: HttpRequest, response: HttpResponseBase) -> bool:
    """A file fetched in several ranges is one download."""
    if response.status_code == 303:  # the bucket will answer the range
        asked = ONE_RANGE.fullmatch(request.headers.get("Range", "").replace(" ", ""))
        return asked is None or asked[1] == "0"
    from_start = response.status_code == 200 or response.get("Content-Range", "").startswith("bytes 0-")
    return request.method != "HEAD" and from_start


def archive_response(request: HttpRequest, archive: Archive, stem: str) -> HttpResponseBase:
    """A partial archive says so in its name, in a header, and in its manifest's first line."""
    content = () if request.method == "HEAD" else iter(archive.zip)
    response = StreamingHttpResponse(content, content_type="application/zip")
    response["Content-Length"], response["X-Files-Left-Out"] = archive.zip.length, archive.left_out
    return as_attachment(response, f"{stem}-partial.zip" if archive.left_out else f"{stem}.zip")


def _content(request: HttpRequest, key: str, size: int, name: str, content_type: str, etag: str) -> HttpResponseBase:
    span = _span(request, size) if request.headers.get("If-Range", etag) == etag else None
    if span is not None and not span:
        refusal = failure(request, 416, f"The range cannot be satisfied: the file has {size} bytes.")
        refusal["Content-Range"] = f"bytes */{size}"
        return refusal
    require_whole(key, size, name)
    # HEAD is answered here, because a URL is signed for one method.
    if request.method == "GET" and settings.S3_DIRECT and (store := bucket()):
        url = store.download_url(key, disposition=content_disposition(name), content_type=content_type)
        return HttpResponse(status=303, headers={"Location": url, "Cache-Control": "no-store", "Content-Length": 0})
    response: HttpResponseBase
    if request.method == "HEAD":
        response = HttpResponse(content_type=content_type)
    elif span:
        response = StreamingHttpResponse(read_pieces(key, span.start, len(span)), content_type=content_type)
    else:
        response = FileResponse(default_storage.open(key), content_type=content_type)
        response.block_size = PIECE_BYTES
    response["Content-Length"] = len(span) if span else size
    if span:
        response.status_code, response["Content-Range"] = 206, f"bytes {span.start}-{span.stop - 1}/{size}"
    return as_attachment(response, name)


def _span(request: HttpRequest, size: int) -> range | None:
    """None when no single range is asked for, and an empty one when it lies outside the file."""
    asked = ONE_RANGE.fullmatch(request.headers.get("Range", "").replace(" ", ""))
    if asked is None or not any(asked.groups()):
        return None
    first, last = asked.groups()
    if not first:
        return range(max(size - int(last), 0), size)
    return range(int(first), min(int(last) + 1, size) if last else size)
