"""Resources' views. They are stored for clients to display, and show only while their package shows the resource."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

import orjson
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from apps.community.models.resource_views import ResourceView
from apps.community.unversioned import require_editor
from apps.core import limits
from apps.core.errors import InvalidFields, NotFound, Refused, quoted
from apps.core.events import Verb, record_event
from apps.core.paging import read_in_batches
from apps.core.principal import Principal, require_superuser
from apps.core.text import as_uuid
from apps.datasets.drafts import lock_dataset
from apps.datasets.models import Dataset
from apps.files.repositories import existing_entries
from apps.packages.repositories import access_package, resource_of, resources_in, shown_version
from apps.packages.resources import RECORD_COLUMNS, ResourceRecord, resource_fields

CHARACTERS = {"view_type": 100, "title": 255, "description": 10_000}

IMAGE_VIEW = "image_view"
IMAGE_FORMATS = {"png", "jpeg", "jpg", "gif"}


@dataclass(frozen=True, kw_only=True)
class ViewDetails:
    """In a change, a text that is None stays, and the options are replaced."""

    view_type: str | None = None
    title: str | None = None
    description: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


def find_view(reference: str) -> ResourceView:
    """This serves use cases, which authorize."""
    view = ResourceView.objects.select_related("dataset").filter(uuid=as_uuid(reference) or UUID(int=0)).first()
    if view is None or not resource_of(shown_version(view.dataset), str(view.resource_id)):
        raise NotFound("Resource view was not found.")
    return view


def access_view(principal: Principal, reference: str) -> ResourceView:
    view = find_view(reference)
    access_package(principal, str(view.dataset.uuid))
    return view


def views_of(dataset: Dataset, resource_id: UUID) -> QuerySet[ResourceView]:
    views = ResourceView.objects.filter(dataset=dataset, resource_id=resource_id)
    return views.select_related("dataset").order_by("position")


@transaction.atomic
def create_view(principal: Principal, dataset: Dataset, resource_id: UUID, details: ViewDetails) -> ResourceView:
    return _add(principal, _locked(principal, dataset), resource_id, details)


@transaction.atomic
def update_view(principal: Principal, view: ResourceView, details: ViewDetails) -> ResourceView:
    _locked(principal, view.dataset)
    view = find_view(str(view.uuid))
    _save(view, details)
    record_event(principal, Verb.UPDATED, view)
    return view


@transaction.atomic
def delete_view(principal: Principal, view: ResourceView) -> None:
    _locked(principal, view.dataset)
    record_event(principal, Verb.DELETED, view)
    view.delete()


@transaction.atomic
def put_views_first(principal: Principal, dataset: Dataset, resource_id: UUID, first: Sequence[str]) -> list[str]:
    """Takes views' ids, and returns the whole new order."""
    held = {str(view.uuid): view for view in views_of(_locked(principal, dataset), resource_id)}
    if len(set(first)) < len(first):
        raise InvalidFields({"order": ["No duplicates allowed in order"]})
    if unknown := [one for one in first if one not in held]:
        raise InvalidFields({"order": [f"{quoted(unknown[0])} is not a view of this resource"]})
    order = list(dict.fromkeys([*first, *held]))
    for position, one in enumerate(order):
        if held[one].position != position:
            ResourceView.objects.filter(pk=held[one].pk).update(position=position)
            record_event(principal, Verb.MOVED, held[one], position=position)
    return order


@transaction.atomic
def add_default_views(
    principal: Principal, dataset: Dataset, *, resource_id: UUID | None = None, of_tables: bool = False
) -> list[ResourceView]:
    """An image view for each image that has none, or only for the one resource.

    `of_tables` asks instead for the views that query a table's rows. No rows are served, so there are none.
    """
    dataset = _locked(principal, dataset)
    if of_tables:
        return []
    viewed = ResourceView.objects.filter(dataset=dataset, view_type=IMAGE_VIEW).values("resource_id")
    entries = resources_in(shown_version(dataset)).exclude(resource_id__in=viewed)
    rows = read_in_batches(entries.filter(resource_id=resource_id) if resource_id else entries, *RECORD_COLUMNS)
    return [
        _add(principal, dataset, resource.id, ViewDetails(view_type=IMAGE_VIEW, title="Image"))
        for resource in (ResourceRecord(*row) for row in rows)
        if (resource_fields(dataset, resource)["format"] or "").lower() in IMAGE_FORMATS
    ]


@transaction.atomic
def clear_views(principal: Principal, view_types: Sequence[str] = ()) -> None:
    """On the whole site: those of these types, or with none given, all."""
    require_superuser(principal)
    views = ResourceView.objects.filter(view_type__in=view_types) if view_types else ResourceView.objects.all()
    if last := views.last():  # one event stands for them all
        record_event(principal, Verb.DELETED, last, cleared=views.delete()[0], view_types=list(view_types))


def drop_orphaned_views(dataset: Dataset) -> None:
    """Part of a write that removed resources, and authorized by that."""
    remaining = existing_entries().filter(resource_id=OuterRef("resource_id"), removed_in=None)
    ResourceView.objects.filter(~Exists(remaining), dataset=dataset).delete()


def _locked(principal: Principal, dataset: Dataset) -> Dataset:
    require_editor(principal, dataset)
    return lock_dataset(dataset)


def _add(principal: Principal, dataset: Dataset, resource_id: UUID, details: ViewDetails) -> ResourceView:
    positions = list(views_of(dataset, resource_id).values_list("position", flat=True))
    if len(positions) >= limits.VIEWS_PER_RESOURCE:
        raise Refused(f"This resource has {limits.VIEWS_PER_RESOURCE} views, which is the most.")
    view = ResourceView(dataset=dataset, resource_id=resource_id, position=max(positions, default=-1) + 1)
    _save(view, details)
    record_event(principal, Verb.CREATED, view)
    return view


def _save(view: ResourceView, details: ViewDetails) -> None:
    problems = {}
    for name, most in CHARACTERS.items():
        if (given := getattr(details, name)) is not None:
            setattr(view, name, given)
        if len(getattr(view, name)) > most:
            problems[name] = [f"Must be at most {most} characters"]
        elif name != "description" and not getattr(view, name).strip():
            problems[name] = ["Missing value"]
    view.options = dict(details.options)
    if len(orjson.dumps(view.options)) > limits.VIEW_OPTIONS_BYTES:
        problems["config"] = [f"Must be at most {limits.VIEW_OPTIONS_BYTES} bytes as JSON"]
    if problems:
        raise InvalidFields(problems)
    view.save()
