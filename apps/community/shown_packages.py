"""The look-up behind package_show, the commonest call of CKAN's clients, which spares it three queries."""

from collections.abc import Sequence

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.community.models.relationships import Relationship
from apps.community.models.topics import Topic
from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.packages.repositories import PackageFinder, require_reader, with_versions


def access_package_to_show(principal: Principal, reference: str) -> Dataset:
    """Like `access_package`. The dataset comes with its dataverse, and knows whether it has any ties."""
    return require_reader(principal, _find(reference))


def maybe_tied(datasets: Sequence[Dataset]) -> list[Dataset]:
    """Leaves out the datasets that are known to be in no topic and no relationship."""
    return [dataset for dataset in datasets if getattr(dataset, "has_ties", True)]


def _with_dataverse_and_ties() -> QuerySet[Dataset]:
    in_topic = Exists(Topic.datasets.through.objects.filter(dataset=OuterRef("pk")))
    subject, target = (Exists(Relationship.objects.filter(**{end: OuterRef("pk")})) for end in ("subject", "object"))
    return with_versions().select_related("parent__dataverse").annotate(has_ties=Q(in_topic) | Q(subject) | Q(target))


_find = PackageFinder(_with_dataverse_and_ties)
