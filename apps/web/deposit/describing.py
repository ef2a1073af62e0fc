"""Creating a dataset, and editing its metadata and terms."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import path

from apps.core.principal import Principal, require_user
from apps.datasets.defaults import with_defaults
from apps.datasets.repositories import DatasetAccess
from apps.datasets.services.editing import VersionDetails, create_dataset, replace_draft
from apps.datasets.steps import Steps, access_steps
from apps.dataverses.repositories import find_dataverse, inherited
from apps.metadatablocks.validator import Document
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.users.repositories import own_account
from apps.web.deposit.form.layout import Layout
from apps.web.deposit.form.state import DatasetForm
from apps.web.deposit.form.terms import first_terms
from apps.web.deposit.posting import CORRECTABLE, form_page, landing
from apps.web.protocol.errors import status_of
from apps.web.protocol.views import PageRequest


@form_page()
def create(request: PageRequest, alias: str) -> HttpResponse:
    require_user(request.principal)
    dataverse = find_dataverse(alias)
    require(request.principal, Permission.ADD_DATASET, on=dataverse)
    form = DatasetForm(inherited(dataverse).blocks, None)
    if request.method != "POST":
        form.suggest(_suggestions(request.principal))

    def save(details: VersionDetails) -> str:
        dataset = create_dataset(request.principal, dataverse, details)
        if not Steps(DatasetAccess(request.principal, dataset)).can_edit:
            messages.success(request, f"The draft is saved as {dataset.pid}, and is now with the curators.")
            return "/mydata"
        messages.success(request, "The draft is saved. Now add its files.")
        return f"/edit/{dataset.pk}/files"

    return _answer(request, form, save, "create", dataverse=dataverse)


@form_page()
def edit(request: PageRequest, dataset_id: int) -> HttpResponse:
    steps = access_steps(request.principal, dataset_id, Permission.EDIT_DATASET)
    form = DatasetForm(inherited(steps.dataset).blocks, steps.version)

    def save(details: VersionDetails) -> str:
        if form.changed:
            replace_draft(request.principal, steps.dataset, details, seen_at=steps.version.updated_at)
            messages.success(request, "The draft is saved.")
        else:
            messages.info(request, "There was no change to save.")
        return landing(steps.dataset, "DRAFT" if form.changed else steps.version.number)

    return _answer(request, form, save, "edit", steps=steps, tab="metadata")


def _answer(
    request: PageRequest, form: DatasetForm, save: Callable[[VersionDetails], str], template: str, **shown: Any
) -> HttpResponse:
    """`save` gives the address to go on to."""
    status = 200
    if request.method == "POST":
        form.read(request.POST)
        if not form.rearrange(request.POST):
            try:
                if details := form.details():
                    return HttpResponseRedirect(save(details))
                status = 400
            except CORRECTABLE as error:
                form.problems[""] += error.problems
                status = status_of(error)
    return render(request, f"web/deposit/{template}.html", {"layout": Layout(form), **shown}, status=status)


def _suggestions(principal: Principal) -> Document:
    user = own_account(principal)
    name = ", ".join(filter(None, [user.last_name, user.first_name]))
    author = {"authorName": name, "authorAffiliation": user.affiliation}
    return with_defaults(principal, {"author": [author], "subject": []}) | first_terms()


routes = [path("deposit/<alias>", create), path("edit/<id:dataset_id>", edit)]
