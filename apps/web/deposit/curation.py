"""A draft's way out: to review and back, to publication, or to deletion. Each step asks first."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseRedirect
from django.urls import path

from apps.core.site_settings import PUBLISH_POPUP_TEXT
from apps.datasets.licensing import all_licenses
from apps.datasets.services.deletion import delete_draft
from apps.datasets.services.publishing import Bump, next_numbers, publish_dataset
from apps.datasets.services.review import return_to_author, submit_for_review
from apps.datasets.steps import access_steps
from apps.roles.permissions import Permission
from apps.web.deposit.posting import Form, form_page, landing, sent, show_form
from apps.web.markup import Formatter
from apps.web.protocol.views import PageRequest

REASON_CHARACTERS = 10_000


class ReturnForm(Form):
    reason = forms.CharField(
        label="What should the author change?", max_length=REASON_CHARACTERS, widget=forms.Textarea({"rows": 5})
    )


class PublishForm(Form):
    bump = forms.TypedChoiceField(choices=[(bump.value, bump.value) for bump in Bump], coerce=Bump)


@form_page()
def submit(request: PageRequest, dataset_id: int) -> HttpResponse:
    steps, form = access_steps(request.principal, dataset_id, Permission.EDIT_DATASET), Form(sent(request))
    if form.is_valid():
        with form.reporting():
            submit_for_review(request.principal, steps.dataset)
            return _done(request, "The draft is submitted for review.", landing(steps.dataset, "DRAFT"))
    return show_form(request, "submit", form, steps=steps)


@form_page()
def send_back(request: PageRequest, dataset_id: int) -> HttpResponse:
    steps, form = access_steps(request.principal, dataset_id, Permission.PUBLISH_DATASET), ReturnForm(sent(request))
    if form.is_valid():
        with form.reporting():
            return_to_author(request.principal, steps.dataset, reason=form.cleaned_data["reason"])
            return _done(request, "The draft is returned to its author.", "/mydata/review")
    return show_form(request, "return", form, steps=steps)


@form_page()
def publish(request: PageRequest, dataset_id: int) -> HttpResponse:
    steps, form = access_steps(request.principal, dataset_id, Permission.PUBLISH_DATASET), PublishForm(sent(request))
    if form.is_valid():
        with form.reporting():
            number = publish_dataset(request.principal, steps.dataset, bump=form.cleaned_data["bump"]).number
            return _done(request, f"Version {number} is published.", landing(steps.dataset))
    return show_form(
        request,
        "publish",
        form,
        steps=steps,
        numbers=list(next_numbers(steps.dataset).items()),
        license=all_licenses().get(steps.version.license_id or 0),
        site_text=Formatter()(PUBLISH_POPUP_TEXT()),
    )


@form_page()
def delete(request: PageRequest, dataset_id: int) -> HttpResponse:
    steps, form = access_steps(request.principal, dataset_id, Permission.DELETE_DATASET_DRAFT), Form(sent(request))
    if form.is_valid():
        with form.reporting():
            delete_draft(request.principal, steps.dataset)
            remains = steps.dataset.is_published
            return _done(request, "The draft is deleted.", landing(steps.dataset) if remains else "/mydata")
    return show_form(request, "delete", form, steps=steps)


def _done(request: PageRequest, news: str, address: str) -> HttpResponse:
    messages.success(request, news)
    return HttpResponseRedirect(address)


routes = [
    path("edit/<id:dataset_id>/submit", submit),
    path("edit/<id:dataset_id>/return", send_back),
    path("edit/<id:dataset_id>/publish", publish),
    path("edit/<id:dataset_id>/delete", delete),
]
