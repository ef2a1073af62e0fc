"""The base of every model's pages in Django admin. It writes nothing itself: subclasses call services."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.contrib.admin.utils import flatten_fieldsets
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from apps.core.admin_support.forms import ServiceForm, Values
from apps.core.admin_support.links import list_url
from apps.core.admin_support.lists import ListingAdmin
from apps.core.admin_support.operations import Operation, OperationView, principal_of
from apps.core.admin_support.panels import Panel
from apps.core.errors import DomainError
from apps.core.principal import Principal
from apps.core.text import as_id

M = TypeVar("M", bound=Model)

REFUSAL = "dataverse.refusal"  # its key in a request's META


class ServiceAdmin(ListingAdmin[M]):
    """Read-only as it stands. `fields` are what an object's page shows.

    To add, name `add_fields` and define `create`. To edit, name `edit_fields` and define `update`. Every other
    change, deletion included, is one of `operations`. A DomainError undoes the request and is shown on the form.
    """

    form = ServiceForm
    add_fields: Sequence[str] = ()
    edit_fields: Sequence[str] = ()
    operations: Sequence[Operation[M]] = ()
    has_events = True  # whether the event log knows these objects, and so has their history
    change_form_template = "admin/object.html"

    def create(self, principal: Principal, values: Values) -> M:
        raise NotImplementedError

    def update(self, principal: Principal, obj: M, values: Values) -> None:
        raise NotImplementedError

    def panels(self, obj: M) -> Sequence[Panel]:
        """The lists below an object's fields."""
        return ()

    def has_add_permission(self, request: HttpRequest) -> bool:
        return bool(self.add_fields)

    def has_change_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return bool(self.edit_fields)

    def has_delete_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return False  # Django's own deletion, of one object or of many, would pass the services by

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> M | None:
        return self.get_queryset(request).filter(pk=as_id(object_id) or 0).first()

    def get_fields(self, request: HttpRequest, obj: M | None = None) -> Any:
        return super().get_fields(request, obj) if obj else self.add_fields

    def get_readonly_fields(self, request: HttpRequest, obj: M | None = None) -> list[str]:
        return [str(name) for name in self.fields or () if name not in self.edit_fields] if obj else []

    def get_form(self, request: HttpRequest, obj: M | None = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **kwargs)  # a new class each time
        shown = flatten_fieldsets(self.get_fieldsets(request, obj))
        form.base_fields = {name: field for name, field in form.base_fields.items() if name in shown}
        form.refusal = request.META.get(REFUSAL)
        return form

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except DomainError as error:
            # All is rolled back by now. The second pass stops at the form, which shows the refusal.
            request.META[REFUSAL] = error
            return super().changeform_view(request, *args, **kwargs)

    def save_form(self, request: HttpRequest, form: Any, change: bool) -> M:
        if not change:
            return self.create(principal_of(request), form.cleaned_data)
        obj: M = form.instance
        if form.has_changed():
            self.update(principal_of(request), obj, form.cleaned_data)
            obj.refresh_from_db()
        return obj

    def _left_to_the_service(self, *args: Any, **kwargs: Any) -> Any:
        """It has saved, and has logged its event."""

    save_model = save_related = log_addition = log_change = _left_to_the_service

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if obj := context["original"]:
            context |= {
                "operations": [(op, op.url([obj])) for op in self.operations if op.applies(obj)],
                "panels": [panel.table(request) for panel in self.panels(obj)],
                "has_events": self.has_events,
                "show_save_and_add_another": False,
                "show_close": False,
            }
        return super().render_change_form(request, context, *args, **kwargs)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        return redirect(list_url("core.Event", subject_type=self.opts.model_name, subject_id=as_id(object_id) or 0))

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        return {op.name: (op.as_action, op.name, op.label) for op in self.operations if op.in_bulk}

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(OperationView.as_view(model_admin=self))
        name = f"{self.opts.app_label}_{self.opts.model_name}_operation"
        return [path("do/<slug:name>/", view, name=name), *super().get_urls()]
