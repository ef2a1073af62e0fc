"""Private URLs: a token with which anyone, such as a reviewer, can read one draft."""

import uuid
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from apps.core.errors import Invalid, NotFound, Refused, Unauthenticated
from apps.core.prepared import only, prepared
from apps.core.principal import Principal
from apps.core.sealing import digest, seal, unseal
from apps.datasets.drafts import lock_dataset
from apps.datasets.models import Dataset, PreviewLink
from apps.groups.assignees import PREVIEW_PREFIX
from apps.roles.models import Assignment
from apps.roles.permissions import Permission
from apps.roles.repositories import MEMBER, builtin_role
from apps.roles.rule import require_manager, require_to_confer
from apps.roles.services.assignments import assign, unassign

OPENS = Permission.VIEW_UNPUBLISHED_DATASET | Permission.DOWNLOAD_FILE


@dataclass(frozen=True)
class Preview:
    token: str
    assignment: Assignment
    expires_at: datetime | None


@transaction.atomic
def create_preview(principal: Principal, dataset: Dataset, *, expires_at: datetime | None = None) -> Preview:
    _authorize(principal, dataset)
    if expires_at and expires_at <= timezone.now():
        raise Invalid("The expiry must lie in the future.")
    dataset = lock_dataset(dataset)
    if dataset.draft is None:
        raise Refused("Can't create Preview URL because the latest version of this dataset is not a draft.")
    if link := _link(dataset):
        if not link.has_expired:
            raise Refused("Preview URL already exists for this dataset.")
        unassign(principal, link.assignment, dataset)
    token = str(uuid.uuid4())
    assignment = assign(principal, f"{PREVIEW_PREFIX}{dataset.pk}", builtin_role(MEMBER), dataset)
    PreviewLink.objects.create(
        draft=dataset.draft, assignment=assignment, digest=digest(token), sealed=seal(token), expires_at=expires_at
    )
    return Preview(token, assignment, expires_at)


def show_preview(principal: Principal, dataset: Dataset) -> Preview:
    _authorize(principal, dataset)
    link = _link(dataset)
    if link is None or link.has_expired:
        raise NotFound("Private URL not found.")
    token = unseal(link.sealed)
    if token is None:
        raise Refused("This private URL was made under another secret key, and cannot be shown. Make a new one.")
    return Preview(token, link.assignment, link.expires_at)


@transaction.atomic
def delete_preview(principal: Principal, dataset: Dataset) -> None:
    require_manager(principal, dataset)
    if not end_preview(principal, lock_dataset(dataset)):
        raise NotFound("No Private URL to delete.")


def end_preview(principal: Principal, dataset: Dataset) -> bool:
    """For a use case that has authorized it. Returns whether there was one."""
    if link := _link(dataset):
        unassign(principal, link.assignment, dataset)
    return link is not None


def preview_holder(token: str) -> Principal | None:
    link = PreviewLink.objects.select_related("assignment").filter(digest=digest(token)).first()
    if link is None:
        return None
    if link.has_expired:
        raise Unauthenticated(f"Bad API key: this private URL expired on {link.expires_at:%Y-%m-%d}.")
    return Principal(identifier=link.assignment.assignee, preview_of=link.assignment.node_id)


def _authorize(principal: Principal, dataset: Dataset) -> None:
    require_manager(principal, dataset)
    require_to_confer(principal, OPENS, on=dataset)


def _link(dataset: Dataset) -> PreviewLink | None:
    return only(_links_for(f"{PREVIEW_PREFIX}{dataset.pk}"))


@prepared
def _links_for(assignee: str) -> QuerySet[PreviewLink]:
    return PreviewLink.objects.select_related("assignment__role").filter(assignment__assignee=assignee)
