"""Reads of reuses. The use cases that change them are in reusing.py."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Q, QuerySet

from apps.community.models.reuses import Reuse
from apps.community.seen_datasets import seen_datasets, seen_unpublished
from apps.core.errors import NotFound
from apps.core.principal import GUEST, Principal
from apps.core.text import as_uuid
from apps.datasets.models import Dataset, Standing
from apps.dataverses.models import Dataverse

MISSING = "Reuse was not found."


def visible_reuses(principal: Principal) -> QuerySet[Reuse]:
    """The newest first. A private one shows to its owner, or to those who see its organization's drafts."""
    reuses = Reuse.objects.filter(deleted_at=None).select_related("organization", "creator").order_by("-pk")
    if principal.is_superuser:
        return reuses
    seen = Q(private=False, organization__deleted_at=None)
    if principal.user_id:
        seen |= Q(organization=None, creator_id=principal.user_id)
        seen |= seen_unpublished(principal, dataset="organization_id", owner="organization_id")
    return reuses.filter(seen)


def public_reuses() -> QuerySet[Reuse]:
    return visible_reuses(GUEST)


def find_reuse(reference: str) -> Reuse:
    """By id or by slug, even if it is deleted. This serves use cases, which authorize."""
    return _one(Reuse.objects.select_related("organization", "creator"), reference)


def access_reuse(principal: Principal, reference: str) -> Reuse:
    """By id or by slug. One that is deleted, or that the principal may not see, is not found."""
    return _one(visible_reuses(principal), reference)


def reuses_of_dataset(principal: Principal, dataset: Dataset) -> QuerySet[Reuse]:
    return visible_reuses(principal).filter(datasets=dataset)


def reuses_of_organization(principal: Principal, organization: Dataverse) -> QuerySet[Reuse]:
    return visible_reuses(principal).filter(organization=organization)


def datasets_of_reuses(principal: Principal, reuses: Sequence[Reuse]) -> dict[int, list[Dataset]]:
    """By the reuse's id, those that the principal may see, in a fixed number of queries."""
    used = Reuse.datasets.through.objects.filter(reuse__in=reuses)
    datasets = seen_datasets(principal).filter(standing=Standing.ACTIVE, pk__in=used.values("dataset_id")).in_bulk()
    found = defaultdict[int, list[Dataset]](list)
    for reuse_id, dataset_id in used.order_by("pk").values_list("reuse_id", "dataset_id"):
        found[reuse_id] += [datasets[dataset_id]] if dataset_id in datasets else []
    return found


def _one(reuses: QuerySet[Reuse], reference: str) -> Reuse:
    given = as_uuid(reference)
    found = reuses.filter(Q(uuid=given) if given else Q(slug=reference)).first()
    if found is None:
        raise NotFound(MISSING)
    return found
