"""Use cases in the life of a reuse. Any user may tell of one; an organization's belong to its admins and editors."""

from collections.abc import Sequence
from datetime import datetime
from typing import TypedDict

from django.db import IntegrityError, transaction
from django.utils import timezone

from apps.community.models.reuses import Reuse
from apps.community.reuses import MISSING, editable_among
from apps.core import limits
from apps.core.errors import Conflict, InvalidFields, NotFound
from apps.core.events import Verb, record_event
from apps.core.pictures import replace_picture
from apps.core.principal import Principal, require_superuser, require_user
from apps.core.validation import check_fields
from apps.datasets.models import Dataset, Standing
from apps.dataverses.models import Dataverse
from apps.packages.extras import Extras, checked_extras
from apps.packages.organizations import require_staff
from apps.packages.slugs import free_slug
from apps.packages.visibility import seen_datasets


class ReuseChanges(TypedDict, total=False):
    title: str
    description: str
    url: str
    type: str
    topic: str
    tags: list[str]
    extras: Extras
    private: bool
    archived_at: datetime | None
    deleted_at: None  # which restores it
    organization: Dataverse | None  # None makes it the caller's own
    datasets: Sequence[Dataset]  # which the caller may see. Those that they may not stay.


@transaction.atomic
def create_reuse(principal: Principal, changes: ReuseChanges) -> Reuse:
    slug = free_slug(changes.get("title", ""), kind="reuse", taken=lambda one: Reuse.objects.filter(slug=one).exists())
    try:
        reuse = _write(principal, Reuse(slug=slug, creator_id=require_user(principal)), changes)
    except IntegrityError:
        raise Conflict("A reuse with that title is being created just now. Try again.") from None
    record_event(principal, Verb.CREATED, reuse)
    return reuse


@transaction.atomic
def update_reuse(principal: Principal, reuse: Reuse, changes: ReuseChanges) -> Reuse:
    """Its slug stays, so that links to it do."""
    reuse = _to_edit(principal, reuse)
    if changes:
        record_event(principal, Verb.UPDATED, _write(principal, reuse, changes), changed=list(changes))
    return reuse


@transaction.atomic
def set_reuse_image(principal: Principal, reuse: Reuse, content: bytes) -> Reuse:
    reuse = _to_edit(principal, reuse)
    record_event(principal, Verb.UPDATED, reuse, changed=["image"])
    reuse.image, reuse.updated_at = replace_picture(reuse.image, content), timezone.now()
    reuse.save()
    return reuse


@transaction.atomic
def feature_reuse(principal: Principal, reuse: Reuse, *, featured: bool) -> Reuse:
    require_superuser(principal)
    reuse = _to_edit(principal, reuse)
    reuse.featured = featured
    reuse.save()
    record_event(principal, Verb.UPDATED, reuse, featured=featured)
    return reuse


@transaction.atomic
def trash_reuse(principal: Principal, reuse: Reuse) -> None:
    """It keeps its slug, its datasets and its discussions, and is hidden with them."""
    reuse = _to_edit(principal, reuse)
    reuse.deleted_at = reuse.deleted_at or timezone.now()
    reuse.save()
    record_event(principal, Verb.DELETED, reuse, trashed=True)


@transaction.atomic
def purge_reuse(principal: Principal, reuse: Reuse) -> None:
    """With its discussions."""
    require_superuser(principal)
    reuse = _to_edit(principal, reuse)
    record_event(principal, Verb.DELETED, reuse)
    replace_picture(reuse.image, None)
    reuse.delete()


def _to_edit(principal: Principal, reuse: Reuse) -> Reuse:
    held = Reuse.objects.select_for_update(no_key=True).filter(pk=reuse.pk).first()
    if held is None:
        raise NotFound(MISSING)
    if not editable_among(principal, [held]):
        raise principal.denied()
    return held


def _write(principal: Principal, reuse: Reuse, changes: ReuseChanges) -> Reuse:
    if (organization := changes.get("organization", reuse.organization)) != reuse.organization:
        if organization:
            require_staff(principal, organization)
        else:
            reuse.creator_id = require_user(principal)
    for name, value in changes.items():
        if name != "datasets":
            setattr(reuse, name, value)
    reuse.tags, reuse.extras = list(dict.fromkeys(reuse.tags)), checked_extras(reuse.extras)
    reuse.updated_at = timezone.now()
    check_fields(reuse)
    reuse.save()
    if "datasets" in changes:
        reuse.datasets.remove(*seen_datasets(principal).filter(reuses=reuse, standing=Standing.ACTIVE))
        used = Reuse.datasets.through
        rows = [used(reuse=reuse, dataset=dataset) for dataset in dict.fromkeys(changes["datasets"])]
        used.objects.bulk_create(rows, ignore_conflicts=True)  # which keeps their order, as `add` would not
        if reuse.datasets.count() > limits.REUSE_DATASETS:
            raise InvalidFields({"datasets": [f"A reuse names at most {limits.REUSE_DATASETS} datasets."]})
    return reuse
