"""A file's page, with a preview for whoever may download it."""

from contextlib import suppress

from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import path

from apps.core import pages
from apps.core.errors import Invalid, NotFound, Unavailable
from apps.datasets.models import DatasetVersion
from apps.datasets.repositories import DatasetAccess, access_dataset
from apps.files.models import DataFile, FileEntry
from apps.files.previews import has_image_preview, text_preview
from apps.files.repositories import FileGate, FileHistory, access_as_published, find_file, is_waiting_for
from apps.files.services.access_requests import request_access
from apps.tabular.previews import table_preview
from apps.tabular.records import TableVariables
from apps.tabular.repositories import access_table
from apps.web.addressed import id_in, readable_version, version_reference
from apps.web.dataset_tabs import Shown
from apps.web.deposit.posting import form_page
from apps.web.links import link
from apps.web.markup import Formatter
from apps.web.paging import paging_of
from apps.web.protocol.errors import sign_in_address
from apps.web.protocol.views import PageRequest, page
from apps.web.views.datasets import cited

VARIABLES_A_PAGE = 50


@page()
def file(request: PageRequest) -> HttpResponse:
    history = find_file(id_in(request, "fileId"))
    access, gate = access_dataset(request.principal, history.dataset.pk), FileGate(request.principal, history.dataset)
    entry, version = _in_version(request, access, history)
    formatted, released = Formatter(), access.dataset.released
    shown = cited(access, version) | {
        "entry": entry,
        "file": history.file,
        "description": formatted(entry.description),
        "restricted": entry.restricted if version.is_draft else gate.is_restricted(history),
        "downloadable": gate.may_download(history),
        "takes_requests": released and released.file_access_request and gate.published_entry(history),
        "superseded": released and not version.is_draft and not history.entry_in(released.pk),
        "sign_in": sign_in_address(request),
    }
    if not shown["downloadable"]:
        shown["requested"] = is_waiting_for(request.principal, history)
    else:
        try:
            shown |= _preview(request, history.file, formatted)
        except Unavailable as error:  # the rest of the page is still of use
            shown["problem"] = str(error)
    return render(request, "web/file.html", shown)


@form_page("POST")
def ask_for_access(request: PageRequest, file_id: int) -> HttpResponse:
    request_access(request.principal, find_file(file_id))
    return HttpResponseRedirect(link(pages.file_page(file_id)))


def _in_version(request: PageRequest, access: DatasetAccess, history: FileHistory) -> tuple[FileEntry, DatasetVersion]:
    newest = access_as_published(request.principal, history.file.pk)  # which guards a named version's entry too
    if not version_reference(request):
        return newest
    version = readable_version(request, access)
    if (entry := history.entry_in(version.pk)) is None:
        raise NotFound(f"This file is not in version {version.number} of its dataset.")
    return entry, version


def _preview(request: PageRequest, file: DataFile, formatted: Formatter) -> Shown:
    paging = paging_of(request, VARIABLES_A_PAGE)
    with suppress(Invalid):  # it is no table
        access = access_table(request.principal, file.pk)
        return {
            "table": access.table,
            "rows": table_preview(access),
            "variables": [variable for _, variable in TableVariables(access.table, paging.window)],
            "paging": paging.among(access.table.variable_count),
        }
    if has_image_preview(file):
        return {"image": True}
    text = text_preview(request.principal, file.pk)
    return {"text": text, "prose": formatted(text.text) if text and file.content_type == "text/markdown" else ""}


routes = [path("file.xhtml", file), path("files/<id:file_id>/request-access", ask_for_access)]
