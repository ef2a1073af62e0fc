import re

from django.http import HttpResponseBase, StreamingHttpResponse
from django.urls import path
from rest_framework.request import Request

from apps.core import limits
from apps.core.errors import Invalid, NotPermitted, TooLarge, quoted
from apps.datasets.repositories import LATEST, access_dataset
from apps.files.archives import Archive, archive_name, archive_of_files, archive_of_version
from apps.files.repositories import access_download
from apps.native_api.protocol.bodies import read_text
from apps.native_api.protocol.file_responses import (
    archive_response,
    as_attachment,
    counted,
    download_response,
    tab_response,
)
from apps.native_api.protocol.openapi import TEXT, operation
from apps.native_api.protocol.parameters import Parameter, flag, id_in_path, text
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.datasets import PERSISTENT_ID, dataset_reference
from apps.native_api.shapes.files import file_reference
from apps.tabular.derivatives import TAB_TYPE, tab_name, tab_pieces, variable_positions
from apps.tabular.repositories import access_table


def _original(given: str) -> str:
    if given not in ("", "original"):
        raise Invalid(f"format {quoted(given)} is not available here. Leave it out, or pass format=original.")
    return given


ORIGINAL = Parameter("format", "`original`, which is also the default: the bytes as deposited.", str, _original)
FORMAT = text("format", "`original`, the default, or `tab`: a tabular file as tab-separated UTF-8.")
NO_HEADER = flag("noVarHeader", "Leave the variables' names out of the tab-separated form, which it implies.")
VARIABLES = text("variables", "Only these variables of the tab-separated form, which it implies: names or ids.")
VARS = text("vars", "The same as `variables`.")
UNCOUNTED = flag("gbrecs", "Do not count this download.")


class DownloadView(NativeView):
    """The base of the routes that give deposited bytes."""

    statuses = {NotPermitted: 403}
    locates_errors = True

    def counted(self, response: HttpResponseBase, file_ids: list[int]) -> HttpResponseBase:
        return response if UNCOUNTED(self.request) else counted(self.request, response, file_ids)

    def zipped(self, archive: Archive, stem: str) -> HttpResponseBase:
        ORIGINAL(self.request)
        return self.counted(archive_response(self.request, archive, stem), archive.published_ids)

    def zipped_list(self, listed: str) -> HttpResponseBase:
        given = re.findall(r"[^,\s]+", listed.removeprefix("fileIds=").replace("%2C", ","))
        if not given:
            raise Invalid("Give the ids of the files, separated by commas.")
        if len(given) > limits.LIST_ITEMS:
            raise TooLarge(f"A list holds at most {limits.LIST_ITEMS:,} files.")
        return self.zipped(
            archive_of_files(self.principal, [id_in_path(one, "file") for one in given]), "dataverse_files"
        )


class OneFile(DownloadView):
    @operation(
        "Download a file, or a range of it",
        query=[FORMAT, NO_HEADER, VARIABLES, VARS, UNCOUNTED],
        refuses=["imageThumb"],
        raw="*/*",
    )
    def get(self, request: Request, file: str) -> HttpResponseBase:
        form, wanted = FORMAT(request), re.findall(r"[^,\s](?:[^,]*[^,\s])?", VARIABLES(request) or VARS(request))
        if form not in ("", "original", "tab", "subset"):
            raise Invalid(f"format {quoted(form)} is not available here. Pass format=original or format=tab.")
        if form == "original" and (wanted or NO_HEADER(request)):
            raise Invalid("The original is only given whole. Pass format=tab to choose variables or drop the header.")
        if form in ("tab", "subset") or wanted or NO_HEADER(request):
            return self.tab_separated(file_reference(file), wanted, header=not NO_HEADER(request))
        download = access_download(self.principal, file_reference(file))
        return self.counted(
            download_response(request, download.entry), [download.entry.file_id] if download.published else []
        )

    def tab_separated(self, file_id: int, wanted: list[str], *, header: bool) -> HttpResponseBase:
        access = access_table(self.principal, file_id)
        if wanted or not header:
            pieces = tab_pieces(access, variable_positions(access.table, wanted), header=header)
            content = () if self.request.method == "HEAD" else pieces
            response = as_attachment(StreamingHttpResponse(content, content_type=TAB_TYPE), tab_name(access))
        else:
            response = tab_response(self.request, access)
        return self.counted(response, [file_id] if access.published else [])


class ListedFiles(DownloadView):
    @operation("Download files, by their ids separated by commas", query=[ORIGINAL, UNCOUNTED], raw="application/zip")
    def get(self, request: Request, files: str) -> HttpResponseBase:
        return self.zipped_list(files)


class PostedFiles(DownloadView):
    @operation(
        "Download the files whose ids the body lists", query=[ORIGINAL, UNCOUNTED], body=TEXT, raw="application/zip"
    )
    def post(self, request: Request) -> HttpResponseBase:
        return self.zipped_list(read_text(request))


class WholeVersion(DownloadView):
    @operation("Download a version's files", query=[PERSISTENT_ID, ORIGINAL, UNCOUNTED], raw="application/zip")
    def get(self, request: Request, dataset: str, version: str = LATEST) -> HttpResponseBase:
        access = access_dataset(self.principal, dataset_reference(request, dataset))
        found = access.version(version)
        return self.zipped(archive_of_version(self.principal, found), archive_name(access.dataset, found))


routes = [
    path("access/datafile/<file>", OneFile.as_view()),
    path("access/datafiles", PostedFiles.as_view()),
    path("access/datafiles/<files>", ListedFiles.as_view()),
    path("access/dataset/<dataset>", WholeVersion.as_view()),
    path("access/dataset/<dataset>/versions/<version>", WholeVersion.as_view()),
]
