"""Reads of saved searches, which are the superusers' alone."""

from django.db.models import QuerySet

from apps.core.errors import NotFound
from apps.core.principal import Principal, require_superuser
from apps.savedsearches.models import SavedSearch


def saved_searches(principal: Principal) -> QuerySet[SavedSearch]:
    require_superuser(principal)
    return SavedSearch.objects.select_related("dataverse").order_by("pk")


def access_saved_search(principal: Principal, search_id: int) -> SavedSearch:
    saved = saved_searches(principal).filter(pk=search_id).first()
    if saved is None:
        raise NotFound(f"Could not find saved search id {search_id}")
    return saved
