"""Describing, restricting and removing a draft's files."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.urls import path

from apps.core.errors import Invalid, NotFound
from apps.core.text import as_id
from apps.datasets.drafts import same_second
from apps.datasets.steps import Steps, access_steps
from apps.files.details import FileDetails
from apps.files.models import FileEntry
from apps.files.naming import clean_directory, clean_label
from apps.files.repositories import FileHistory, find_files
from apps.files.services.editing import delete_files, describe_file, restrict_files
from apps.roles.permissions import Permission
from apps.web.deposit.posting import Form, form_page, sent, show_form, with_newlines
from apps.web.paging import paging_of
from apps.web.protocol.views import PageRequest

PAGE_SIZE = 50
DESCRIPTION_CHARACTERS = 100_000


class PlaceForm(Form):
    """What can be said of a new file and of a present one alike."""

    directory = forms.CharField(
        label="Folder", required=False, widget=forms.TextInput({"placeholder": "Such as data/2024"})
    )
    description = forms.CharField(required=False, max_length=DESCRIPTION_CHARACTERS, widget=forms.Textarea({"rows": 2}))
    restricted = forms.BooleanField(label="Restrict: only those who are given access can download it", required=False)

    def clean_directory(self) -> str:
        with self.reporting("directory"):
            return clean_directory(self.cleaned_data["directory"])
        return ""

    def clean_description(self) -> str:
        return with_newlines(self.cleaned_data["description"])


class FileForm(PlaceForm):
    label = forms.CharField(label="File name")
    seen_at = forms.DateTimeField(widget=forms.HiddenInput)

    field_order = ["label"]

    def clean_label(self) -> str:
        with self.reporting("label"):
            return clean_label(self.cleaned_data["label"])
        return ""


@form_page()
def edit_file(request: PageRequest, dataset_id: int, file_id: int) -> HttpResponse:
    steps = access_steps(request.principal, dataset_id, Permission.EDIT_DATASET)
    ((history, entry),) = _chosen(steps, [file_id])
    held = {
        "label": entry.label,
        "directory": entry.directory,
        "description": with_newlines(entry.description).strip(),
        "restricted": entry.restricted,
    }
    form = FileForm(sent(request), initial=held | {"seen_at": entry.updated_at.isoformat()})
    if form.is_valid():
        changes = {name: form.cleaned_data[name] for name in held if form.cleaned_data[name] != held[name]}
        with form.reporting("label" if changes.keys() & {"label", "directory"} and steps.can_edit else None):
            if changes and not same_second(form.cleaned_data["seen_at"], entry.updated_at):
                _report_overtaken(form, entry)
            else:
                if changes:
                    describe_file(request.principal, history, FileDetails(**changes), seen_at=entry.updated_at)
                    messages.success(request, f"Saved {form.cleaned_data['label']}.")
                return _back(request, steps)
    return show_form(request, "file", form, steps=steps, entry=entry, back=_back(request, steps).url)


def _report_overtaken(form: FileForm, entry: FileEntry) -> None:
    access, described = "restricted" if entry.restricted else "open", entry.description[:500] or "none"
    form.add_error(
        None,
        f"Someone has changed this file since you opened the form. It is now {entry.full_path}, {access}, with the "
        f"description: {described}. Saving again replaces that with what is here.",
    )
    form.data = {**{name: form.data.get(name) for name in form.data}, "seen_at": entry.updated_at.isoformat()}


@form_page("POST")
def act_on_selection(request: PageRequest, dataset_id: int) -> HttpResponse:
    steps = access_steps(request.principal, dataset_id, Permission.EDIT_DATASET)
    action, back = request.POST.get("action"), _back(request, steps)
    ids = list(dict.fromkeys(as_id(text) or 0 for text in request.POST.getlist("file")))
    if action not in ("restrict", "open", "ask", "remove") or len(ids) > PAGE_SIZE:
        raise Invalid(f"Select at most {PAGE_SIZE} files, and one of the actions that the page offers.")
    if not ids:
        messages.warning(request, "Select at least one file first.")
        return back
    entries, counted = [entry for _, entry in _chosen(steps, ids)], f"{len(ids)} file{pluralize(len(ids))}"
    if action == "ask":
        return render(request, "web/deposit/remove_files.html", {"steps": steps, "entries": entries, "back": back.url})
    if action == "remove":
        delete_files(request.principal, steps.dataset, ids)
        messages.success(request, f"Removed {counted} from the draft.")
    else:
        restrict_files(request.principal, steps.dataset, ids, restricted=action == "restrict")
        messages.success(request, f"{'Restricted' if action == 'restrict' else 'Opened'} {counted}.")
    return back


def _chosen(steps: Steps, ids: list[int]) -> list[tuple[FileHistory, FileEntry]]:
    own = [history for history in find_files(ids).values() if history.dataset.pk == steps.dataset.pk]
    found = [(history, entry) for history in own if (entry := history.entry_in(steps.version.pk))]
    if len(found) < len(ids):
        raise NotFound("The dataset's latest version has no such file. It may have been replaced or removed.")
    return sorted(found, key=lambda pair: pair[1].label)


def _back(request: PageRequest, steps: Steps) -> HttpResponseRedirect:
    """To the page of the list that the person came from."""
    number = paging_of(request, PAGE_SIZE).number
    return HttpResponseRedirect(f"/edit/{steps.dataset.pk}/files" + (f"?page={number}" if number > 1 else ""))


routes = [
    path("edit/<id:dataset_id>/files/<id:file_id>", edit_file),
    path("edit/<id:dataset_id>/selection", act_on_selection),
]
