"""What a user's public page is made of."""

from django.db.models import QuerySet

from apps.community.models.reuses import Reuse
from apps.community.reuses import visible_reuses
from apps.core.errors import NotFound, quoted
from apps.core.principal import Principal
from apps.users.models import User
from apps.users.repositories import find_by_id_or_name


def access_profile(principal: Principal, reference: str) -> User:
    """By id or by name. Only a superuser is shown one who is deactivated, or has not accepted their invitation."""
    user = find_by_id_or_name(reference)
    if (user.is_pending or not user.is_active) and not principal.is_superuser:
        raise NotFound(f"User {quoted(reference)} not found.")
    return user


def reuses_of_user(principal: Principal, user: User) -> QuerySet[Reuse]:
    """Their own, and not their organizations'."""
    return visible_reuses(principal).filter(organization=None, creator=user)
