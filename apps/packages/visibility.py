"""The permission rule as a filter on rows that name a dataset, anywhere in the tree."""

from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Length
from django.db.models.lookups import IsNull

from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.packages.repositories import with_versions
from apps.roles.permissions import Permission
from apps.roles.rule import assignments_of
from apps.roles.viewer import FEW_GRANTS
from apps.tree.models import Kind


def seen_unpublished(principal: Principal, *, dataset: str, owner: str) -> Q:
    """The rows of whose datasets the principal may see what is not published.

    `dataset` and `owner` are the row's fields that hold the dataset's id and its dataverse's.
    """
    if principal.is_superuser:
        return Q(**{f"{dataset}__isnull": False})
    viewing = F("role__permission_bits").bitand(int(Permission.VIEW_UNPUBLISHED_DATASET))
    granting = assignments_of(principal).alias(bit=viewing).filter(bit__gt=0)
    first = list(granting.values_list("node_id", "node__kind")[: FEW_GRANTS + 1])
    if len(first) <= FEW_GRANTS:
        reached = {pk for pk, kind in first if kind == Kind.DATAVERSE}
        granted = Q(**{f"{dataset}__in": [pk for pk, _ in first]})
    else:
        reached = set(granting.filter(node__in=Dataverse.objects.values("pk")).values_list("node_id", flat=True))
        # Not EXISTS, for which PostgreSQL would read all of the grants before the first row of a page.
        granted = Q(IsNull(Subquery(granting.filter(node=OuterRef(dataset)).values("pk")[:1]), False))
    if reached:
        inheriting = Dataverse.objects.filter(permission_root=False).order_by(Length("path"))
        for pk, parent_id in inheriting.values_list("pk", "parent_id"):
            if parent_id in reached:
                reached.add(pk)
    return Q(**{f"{owner}__in": reached}) | granted


def visible_condition(principal: Principal) -> Q:
    """The public datasets, and the others that the principal may see, of any standing."""
    return Q(released__isnull=False) | seen_unpublished(principal, dataset="pk", owner="parent_id")


def seen_datasets(principal: Principal) -> QuerySet[Dataset]:
    return with_versions().filter(visible_condition(principal))


def seen_inside(principal: Principal, *, dataset: str, owner: str) -> Q:
    """Like `seen_unpublished`, for the history and the talk around a draft, which its private URL does not open."""
    return seen_unpublished(principal, dataset=dataset, owner=owner) if principal.preview_of is None else Q(pk__in=[])
