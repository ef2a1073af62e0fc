from apps.ckan_api.actions.packages import PACKAGE
from apps.ckan_api.protocol.inputs import choice, reference
from apps.ckan_api.protocol.registry import reads, writes
from apps.community.collaborators import (
    Collaboration,
    collaborations_of,
    collaborators_of,
    remove_collaborator,
    set_collaborator,
)
from apps.core.principal import Principal, require_signed_in
from apps.packages.profiles import Capacity
from apps.packages.repositories import find_package
from apps.packages.times import timestamp
from apps.users.models import User
from apps.users.repositories import find_by_id_or_name
from exporters.dataverse_json import Json

USER = reference("The user's id or name.")
ONLY = choice("Only those with this capacity.", Capacity.values)


@reads(id=PACKAGE, capacity=ONLY)
def package_collaborator_list(principal: Principal, id: str, capacity: str | None) -> list[Json]:
    """List a package's collaborators, for those who manage its permissions."""
    return [_json(one) for one in collaborators_of(principal, find_package(id), capacity=capacity)]


@reads(id=USER, capacity=ONLY)
def package_collaborator_list_for_user(principal: Principal, id: str, capacity: str | None) -> list[Json]:
    """List the packages on which a user collaborates, for that user or a superuser."""
    return [_json(one) for one in collaborations_of(principal, _user(principal, id), capacity=capacity)]


@writes(id=PACKAGE, user_id=USER, capacity=choice("What they may do.", Capacity.values, required=True))
def package_collaborator_create(principal: Principal, id: str, user_id: str, capacity: str) -> Json:
    """Give a user the role member, curator (for editor) or admin on one package, or change their capacity."""
    return _json(set_collaborator(principal, find_package(id), _user(principal, user_id), capacity))


@writes(id=PACKAGE, user_id=USER)
def package_collaborator_delete(principal: Principal, id: str, user_id: str) -> None:
    """Remove a collaborator from a package."""
    remove_collaborator(principal, find_package(id), _user(principal, user_id))


def _user(principal: Principal, reference: str) -> User:
    require_signed_in(principal)  # so that a guest cannot tell which accounts exist
    return find_by_id_or_name(reference)


def _json(collaboration: Collaboration) -> Json:
    return {
        "package_id": str(collaboration.dataset),
        "user_id": str(collaboration.user),
        "capacity": collaboration.capacity,
        "modified": timestamp(collaboration.since),
    }
