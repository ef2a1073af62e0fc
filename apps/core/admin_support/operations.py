"""Changes other than editing fields: a button or a list action, a page that asks, and then one service call."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from django import forms
from django.contrib import messages
from django.contrib.admin.helpers import AdminForm
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.text import slugify
from django.views import View

from apps.core.admin_support.links import list_url, object_url, page_url, shortened
from apps.core.errors import DomainError
from apps.core.principal import Principal
from apps.core.text import as_id

M = TypeVar("M", bound=Model)

MOST_AT_ONCE = 100


def principal_of(request: HttpRequest) -> Principal:
    """The signed-in operator, as the admin's middleware found them."""
    return cast(Principal, vars(request)["principal"])


class OperationForm(forms.Form):
    """Its values reach the operation's `run` as keywords."""

    def prepare(self, obj: Any) -> None:
        """Set the choices and initial values that depend on the object."""


@dataclass(frozen=True)
class Secret:
    """A result that is shown once. A message would be stored on its way to the next page."""

    label: str
    value: str


@dataclass(frozen=True)
class Operation(Generic[M]):
    label: str
    run: Callable[..., object]  # takes the principal and the object, as a service does
    effect: str  # what the operator should know before they confirm
    form: type[OperationForm] = OperationForm
    applies: Callable[[M], bool] = lambda obj: True  # whether to show the button; the service has the last word
    in_bulk: bool = False
    destructive: bool = False
    commits_itself: bool = False  # long work, which must not be wrapped in a transaction

    @property
    def name(self) -> str:
        return slugify(self.label)

    def url(self, objects: Sequence[M]) -> str:
        return page_url(objects[0]._meta.label, "operation", self.name, id=[obj.pk for obj in objects])

    def as_action(self, model_admin: Any, request: HttpRequest, rows: QuerySet[M]) -> HttpResponse | None:
        chosen = list(rows[: MOST_AT_ONCE + 1])
        if not 0 < len(chosen) <= MOST_AT_ONCE:
            messages.error(request, f"Choose from 1 to {MOST_AT_ONCE} rows.")
            return None
        return redirect(self.url(chosen))


def deletion(run: Callable[[Principal, M], object], effect: str, **options: Any) -> Operation[M]:
    return Operation(options.pop("label", "Delete"), run, effect, destructive=True, **options)


class OperationView(View):
    """Several objects are changed together or not at all."""

    model_admin: Any = None

    def get(self, request: HttpRequest, name: str) -> HttpResponse:
        operation = next((op for op in self.model_admin.operations if op.name == name), None)
        ids = {as_id(text) or 0 for text in request.GET.getlist("id")}
        if operation is None or not 0 < len(ids) <= (MOST_AT_ONCE if operation.in_bulk else 1):
            raise Http404
        rows = self.model_admin.get_queryset(request).filter(pk__in=ids).order_by("pk")
        objects = list(rows)
        if len(objects) < len(ids):
            messages.error(request, "Nothing was changed: what you chose does not exist any more.")
            return redirect(list_url(self.model_admin.opts.label))
        form = operation.form(request.POST if request.method == "POST" else None)
        form.prepare(objects[0])
        names = [self.model_admin.choice(obj)[1] for obj in objects]
        back = object_url(objects[0]) if len(ids) == 1 else list_url(self.model_admin.opts.label)
        result = self._run(operation, objects, form) if form.is_valid() else None
        if form.is_valid() and not isinstance(result, Secret):
            messages.success(request, f"{operation.label}: done for {shortened(', '.join(names))}.")
            return redirect(back if rows.all().exists() else list_url(self.model_admin.opts.label))
        context = {
            **self.model_admin.admin_site.each_context(request),
            "title": operation.label,
            "opts": self.model_admin.opts,
            "operation": operation,
            "names": names,
            "adminform": AdminForm(form, [(None, {"fields": list(form.fields)})], {}),
            "secret": result,
            "back": back,
        }
        return TemplateResponse(request, "admin/operation.html", context)

    post = get

    def _run(self, operation: Operation[M], objects: Sequence[M], form: OperationForm) -> object:
        result = None
        try:
            with nullcontext() if operation.commits_itself else transaction.atomic():
                for obj in objects:
                    name = str(obj)
                    result = operation.run(principal_of(self.request), obj, **form.cleaned_data)
        except DomainError as error:
            for problem in error.problems:
                form.add_error(None, problem if len(objects) == 1 else f"{name}: {problem}")
            return None
        return result
