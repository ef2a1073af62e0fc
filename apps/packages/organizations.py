"""Organizations: the published dataverses below the root."""

from django.db.models import QuerySet
from django.db.models.functions import Lower

from apps.core.errors import NotFound
from apps.core.text import as_uuid
from apps.dataverses.models import Dataverse


def organizations() -> QuerySet[Dataverse]:
    return Dataverse.objects.filter(parent__isnull=False, published_at__isnull=False, deleted_at=None)


def find_organization(reference: str) -> Dataverse:
    """By id, or by alias in any letter case."""
    given = as_uuid(reference)
    by_name = organizations().alias(folded=Lower("alias")).filter(folded=reference.lower())
    found = (organizations().filter(uuid=given).first() if given else None) or by_name.first()
    if found is None:
        raise NotFound("Organization was not found.")
    return found
