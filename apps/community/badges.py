"""Organizations' badges and datasets' flags."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from apps.community.models.badges import Badge, BadgeKind, Flag, FlagKind
from apps.community.unversioned import require_editor
from apps.core.errors import InvalidFields, NotFound
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.tree.locking import locked


def badges_of(organizations: Sequence[Dataverse]) -> dict[int, list[str]]:
    """Their kinds, by the organization's id, in one query."""
    found = defaultdict[int, list[str]](list)
    for badge in Badge.objects.filter(organization__in=organizations).order_by("pk"):
        found[badge.organization_id].append(badge.kind)
    return found


def flags_of(datasets: Sequence[Dataset]) -> dict[int, dict[str, datetime]]:
    """Since when each has each of its flags, by the dataset's id, in one query."""
    found = defaultdict[int, dict[str, datetime]](dict)
    for flag in Flag.objects.filter(dataset__in=datasets):
        found[flag.dataset_id][flag.kind] = flag.since
    return found


@transaction.atomic
def award_badge(principal: Principal, organization: Dataverse, kind: str) -> tuple[Badge, bool]:
    """Also tells whether it is new."""
    require_superuser(principal)
    if kind not in BadgeKind.values:
        raise InvalidFields({"kind": [f"Must be one of: {', '.join(BadgeKind.values)}."]})
    badge, created = Badge.objects.get_or_create(organization=locked(organization), kind=kind)
    if created:
        record_event(principal, Verb.CREATED, badge)
    return badge, created


@transaction.atomic
def withdraw_badge(principal: Principal, organization: Dataverse, kind: str) -> None:
    require_superuser(principal)
    badge = Badge.objects.filter(organization=locked(organization), kind=kind).first()
    if badge is None:
        raise NotFound("The organization does not have that badge.")
    record_event(principal, Verb.DELETED, badge)
    badge.delete()


@transaction.atomic
def set_flag(principal: Principal, dataset: Dataset, kind: str, since: datetime | None) -> None:
    """None takes it off. Superusers feature a dataset, and its editors archive it."""
    if kind == FlagKind.FEATURED:
        require_superuser(principal)
    else:
        require_editor(principal, dataset)
    dataset = locked(dataset)
    if since:
        flag, created = Flag.objects.update_or_create(dataset=dataset, kind=kind, defaults={"since": since})
        record_event(principal, Verb.CREATED if created else Verb.UPDATED, flag)
    elif held := Flag.objects.filter(dataset=dataset, kind=kind).first():
        record_event(principal, Verb.DELETED, held)
        held.delete()
