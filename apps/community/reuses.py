"""Reads of reuses. The use cases that change them are in reusing.py."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Lower
from django.http import QueryDict
from django_filters import CharFilter, ChoiceFilter, FilterSet

from apps.community.models.reuses import REUSE_TOPICS, Reuse, ReuseType
from apps.core.errors import NotFound
from apps.core.filters import applied, flag_filter, named_by, sort_filter
from apps.core.prepared import prepared_lookup
from apps.core.principal import GUEST, Principal
from apps.core.text import as_uuid
from apps.datasets.models import Dataset, Standing
from apps.dataverses.models import Dataverse
from apps.packages.visibility import seen_datasets, seen_unpublished
from apps.roles.permissions import Permission
from apps.roles.rule import ids_holding
from apps.users.models import User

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


def is_reused(dataset: Dataset) -> bool:
    """Whether any reuse names it, be that visible or not. Most datasets have none, and this is quick to ask."""
    return bool(_first_reuse_of(dataset.pk))


@prepared_lookup
def _first_reuse_of(dataset_id: int) -> QuerySet[Any, int]:
    return Reuse.datasets.through.objects.filter(dataset_id=dataset_id).values_list("reuse_id", flat=True)[:1]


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


def editable_among(principal: Principal, reuses: Sequence[Reuse]) -> set[int]:
    """The ids of the principal's own, and of those of organizations in which they may publish."""
    if principal.is_superuser:
        return {reuse.pk for reuse in reuses}
    owners = [reuse.organization for reuse in reuses if reuse.organization]
    staffed = ids_holding(principal, Permission.PUBLISH_DATASET, owners)
    return {
        reuse.pk
        for reuse in reuses
        if (reuse.organization_id in staffed if reuse.organization_id else reuse.creator_id == (principal.user_id or 0))
    }


class ReuseFilter(FilterSet):
    q = CharFilter("title", "icontains", max_length=400, help_text="Part of its title.")
    type = ChoiceFilter(choices=ReuseType.choices)
    topic = ChoiceFilter(choices=list(REUSE_TOPICS.items()))
    featured = flag_filter("featured", "Only featured ones, or only the others.")
    organization = CharFilter(method="of_organization", help_text="Its organization's id or slug.")
    owner = CharFilter(method="of_user", help_text="The id or slug of the user whose own it is.")
    dataset = CharFilter(method="of_dataset", help_text="The id or slug of a dataset that it uses.")
    sort = sort_filter({"title": Lower("title"), "created": F("pk"), "last_modified": F("updated_at")})

    def __init__(self, principal: Principal, given: QueryDict) -> None:
        super().__init__(given, visible_reuses(principal))
        self.principal = principal

    def of_organization(self, reuses: QuerySet[Reuse], name: str, reference: str) -> QuerySet[Reuse]:
        return reuses.filter(organization__in=Dataverse.objects.filter(named_by(reference, "alias")))

    def of_user(self, reuses: QuerySet[Reuse], name: str, reference: str) -> QuerySet[Reuse]:
        return reuses.filter(organization=None, creator__in=User.objects.filter(named_by(reference, "username")))

    def of_dataset(self, reuses: QuerySet[Reuse], name: str, reference: str) -> QuerySet[Reuse]:
        return reuses.filter(datasets__in=seen_datasets(self.principal).filter(named_by(reference, "slug")))


def filtered_reuses(principal: Principal, given: QueryDict) -> QuerySet[Reuse]:
    reuses: QuerySet[Reuse] = applied(ReuseFilter(principal, given))
    return reuses


def _one(reuses: QuerySet[Reuse], reference: str) -> Reuse:
    given = as_uuid(reference)
    found = reuses.filter(Q(uuid=given) if given else Q(slug=reference)).first()
    if found is None:
        raise NotFound(MISSING)
    return found
