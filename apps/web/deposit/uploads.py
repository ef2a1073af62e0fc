"""The page of a draft's files, and the uploads that are sent to it."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseRedirect
from django.template.defaultfilters import pluralize
from django.urls import path
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from rest_framework.request import Request

from apps.core.errors import Invalid
from apps.core.site_settings import MAX_UPLOAD_BYTES
from apps.datasets.steps import Steps, access_steps
from apps.files.details import FileDetails
from apps.files.records import VersionFiles
from apps.files.services.adding import Added, add_upload
from apps.files.staging import StagedFile
from apps.native_api.protocol.uploads import is_multipart, read_form
from apps.roles.permissions import Permission
from apps.web.deposit.files import PAGE_SIZE, PlaceForm
from apps.web.deposit.posting import show_form
from apps.web.paging import paging_of
from apps.web.protocol.views import PageRequest, page

PLAIN_TEXT = "text/plain; charset=utf-8"


class UploadForm(PlaceForm):
    file = forms.FileField(allow_empty_file=True, error_messages={"required": "Choose a file."})
    unzip = forms.BooleanField(label="Unpack a zip into its files and folders", required=False, initial=True)

    field_order = ["file", "directory", "description", "unzip", "restricted"]


@page("GET", "POST")
@csrf_exempt  # until the body is staged: see `_receive`
def files(request: PageRequest, dataset_id: int) -> HttpResponse:
    steps = access_steps(request.principal, dataset_id, Permission.EDIT_DATASET)
    if request.method != "POST":
        return _show(request, steps, UploadForm())
    if not is_multipart(upload := Request(request)):
        raise Invalid("An upload must be sent as multipart/form-data.")
    with read_form(upload, large=lambda name: name == "file") as (fields, staged):
        request.POST = fields  # type: ignore[assignment]
        return _receive(request, steps, UploadForm(fields, staged), staged.getlist("file"))


@csrf_protect
def _receive(request: PageRequest, steps: Steps, form: UploadForm, staged: list[StagedFile]) -> HttpResponse:
    """The token is among the fields that came with the file, so the body is read once, and only an editor's."""
    by_script = request.headers.get("Accept") == "text/plain"
    if len(staged) > 1:
        form.add_error("file", "Send one file at a time, or a zip of them.")
    if form.is_valid():
        with form.reporting("file"):
            given = form.cleaned_data
            details = FileDetails(**{name: given[name] for name in ("directory", "description", "restricted")})
            news = _news(add_upload(request.principal, steps.dataset, staged[0], details, unzip=given["unzip"]))
            if by_script:
                return HttpResponse(news, PLAIN_TEXT)
            messages.success(request, news)
            return HttpResponseRedirect(request.path)
    if by_script:
        return HttpResponse(
            " ".join(str(one) for told in form.errors.values() for one in told), PLAIN_TEXT, form.status
        )
    return _show(request, steps, form)


def _news(added: Added) -> str:
    count = len(added.files)
    news = f"Added {added.files[0].label}." if count == 1 else f"Added {count:,} file{pluralize(count)}."
    if added.same_content_as:
        news += f" The draft has the same content in {', '.join(added.same_content_as)}."
    return news


def _show(request: PageRequest, steps: Steps, form: UploadForm) -> HttpResponse:
    paging = paging_of(request, PAGE_SIZE).among(steps.version.file_count)
    listed = list(VersionFiles(steps.dataset, steps.version, paging.window))
    return show_form(
        request, "files", form, steps=steps, tab="files", files=listed, paging=paging, most=MAX_UPLOAD_BYTES()
    )


routes = [path("edit/<id:dataset_id>/files", files)]
