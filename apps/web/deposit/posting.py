"""What the pages with forms share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl

from django import forms
from django.http import HttpResponse, QueryDict
from django.shortcuts import render

from apps.core import errors, limits
from apps.core.pages import dataset_page
from apps.core.text import NUL_REFUSAL
from apps.datasets.models import Dataset
from apps.web.links import link
from apps.web.protocol.errors import status_of
from apps.web.protocol.views import PageRequest, View, page

# What a person can put right or try again. Any other error gets a page of its own.
CORRECTABLE = (
    errors.Invalid,
    errors.Refused,
    errors.TooLarge,
    errors.Throttled,
    errors.StorageFull,
    errors.Unavailable,
)


def landing(dataset: Dataset, version: str = "") -> str:
    """The dataset's page. A path, because a form may lead on only within the origin that the browser uses."""
    return link(dataset_page(str(dataset.pid), version))


def form_page(*methods: str) -> Callable[[View], View]:
    return page(*methods or ("GET", "POST"), before_body=_read_fields)


def _read_fields(request: PageRequest, **arguments: Any) -> None:
    """In place of Django's reading, which takes too few fields for a long list of authors, and would take files."""
    if request.method != "POST":
        return
    body = request.body.decode(errors="replace")
    if "\0" in body or "%00" in body:
        raise errors.Invalid(f"The form {NUL_REFUSAL}")
    if body.count("&") > 3 * limits.FORM_VALUES:  # the values, and the hidden fields that go with them
        raise too_many_values()
    posted = QueryDict(mutable=True)
    for name, value in parse_qsl(body, keep_blank_values=True):
        posted.appendlist(name, with_newlines(value))
    request.POST = posted  # type: ignore[assignment]


def too_many_values() -> errors.TooLarge:
    return errors.TooLarge(f"A form holds at most {limits.FORM_VALUES:,} values.")


def with_newlines(text: str) -> str:
    """A browser sends every line break as CR LF."""
    return text.replace("\r\n", "\n").replace("\r", "\n")


class Form(forms.Form):
    """`web/deposit/_fields.html` shows one."""

    refusal: errors.DomainError | None = None

    @contextmanager
    def reporting(self, field: str | None = None) -> Iterator[None]:
        """A use case's refusal becomes this form's errors, under `field` unless it names its own fields."""
        try:
            yield
        except CORRECTABLE as error:
            self.refusal = error
            named = error.fields.items() if isinstance(error, errors.InvalidFields) else [(field, error.problems)]
            for name, problems in named:
                for problem in problems:
                    self.add_error(name if name in self.fields else None, str(problem))

    @property
    def status(self) -> int:
        return status_of(self.refusal) if self.refusal else 400 if self.errors else 200


def sent(request: PageRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def show_form(request: PageRequest, template: str, form: Form, **shown: Any) -> HttpResponse:
    response = render(request, f"web/deposit/{template}.html", {"form": form, **shown}, status=form.status)
    if isinstance(form.refusal, errors.Throttled):
        response["Retry-After"] = form.refusal.retry_after
    return response
