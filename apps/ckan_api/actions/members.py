from collections.abc import Iterator

from apps.ckan_api.actions.groups import GROUP
from apps.ckan_api.actions.organizations import ORGANIZATION
from apps.ckan_api.protocol.inputs import choice, reference, text
from apps.ckan_api.protocol.registry import reads, writes
from apps.ckan_api.shapes.groups import Group, membership_json
from apps.community.holders import access_holder, all_members
from apps.community.models.topics import Topic
from apps.community.topics.contents import change_subtopics, file_dataset
from apps.community.topics.members import remove_topic_member, set_topic_member
from apps.community.topics.repositories import access_topic
from apps.core.errors import InvalidFields
from apps.core.principal import Principal
from apps.packages.members import remove_member, set_member
from apps.packages.organizations import access_organization
from apps.packages.organizing import own_dataset
from apps.packages.profiles import Capacity
from apps.packages.repositories import access_package
from apps.users.repositories import find_by_id_or_name
from exporters.dataverse_json import Json

KINDS = ["user", "package", "group"]
HOLDER = reference("The id or name of a group or an organization.")
MEMBER = {
    "id": HOLDER,
    "object": reference("The member's id or name."),
    "object_type": choice("What the member is.", KINDS, required=True),
}
USER = reference("The user's id or name.", also=["username", "user_id"])
ROLE = choice("The user's capacity.", Capacity.values, required=True)


@reads(
    id=HOLDER,
    object_type=choice("Only members of this type.", KINDS),
    capacity=text("Only members with this capacity. A package's is public or private."),
)
def member_list(principal: Principal, id: str, object_type: str | None, capacity: str | None) -> Iterator[list[str]]:
    """List the members of a group or an organization, each as its id, type and capacity."""
    return (
        [str(member.uuid), member.kind, member.capacity.title() if member.kind == "user" else member.capacity]
        for member in all_members(principal, access_holder(principal, id), object_type)
        if not capacity or member.capacity.lower() == capacity.lower()
    )


@reads(group_type=choice("The default is organization.", ["group", "organization"], default="organization"))
def member_roles_list(principal: Principal, group_type: str) -> list[Json]:
    """List the capacities that a user can have. In a group, an editor is no more than a member."""
    offered = [one for one in Capacity if group_type == "organization" or one != Capacity.EDITOR]
    return [{"text": one.label, "value": one.value} for one in offered]


@writes(**MEMBER, capacity=reference("A user's is admin, editor or member. A package's follows from its visibility."))
def member_create(principal: Principal, id: str, object: str, object_type: str, capacity: str) -> Json:
    """Add a user, a package or a group, or change its capacity. A package that joins an organization moves there."""
    holder = access_holder(principal, id)
    if object_type == "user":
        return _admit(principal, holder, object, capacity)
    if object_type == "package":
        return _place_package(principal, holder, object, inside=True)
    inner = access_topic(principal, object)
    change_subtopics(principal, _topic(holder), {inner: capacity})
    return membership_json(holder, "group", inner.uuid, capacity)


@writes(**MEMBER)
def member_delete(principal: Principal, id: str, object: str, object_type: str) -> None:
    """Remove a user, a package or a group. A package that leaves its organization moves to the root."""
    holder = access_holder(principal, id)
    if object_type == "user":
        _dismiss(principal, holder, object)
    elif object_type == "package":
        _place_package(principal, holder, object, inside=False)
    else:
        change_subtopics(principal, _topic(holder), {access_topic(principal, object): None})


@writes(id=ORGANIZATION, username=USER, role=ROLE)
def organization_member_create(principal: Principal, id: str, username: str, role: str) -> Json:
    """Make a user a member of an organization, or change their capacity."""
    return _admit(principal, access_organization(principal, id), username, role)


@writes(id=ORGANIZATION, username=USER)
def organization_member_delete(principal: Principal, id: str, username: str) -> None:
    """Remove a user from an organization. Anyone but its last admin may leave."""
    _dismiss(principal, access_organization(principal, id), username)


@writes(id=GROUP, username=USER, role=ROLE)
def group_member_create(principal: Principal, id: str, username: str, role: str) -> Json:
    """Make a user a member of a group, or change their capacity."""
    return _admit(principal, access_holder(principal, id), username, role)


@writes(id=GROUP, username=USER)
def group_member_delete(principal: Principal, id: str, username: str) -> None:
    """Remove a user from a group. Anyone but its last admin may leave."""
    _dismiss(principal, access_holder(principal, id), username)


def _admit(principal: Principal, holder: Group, username: str, capacity: str) -> Json:
    user = find_by_id_or_name(username)
    if isinstance(holder, Topic):
        set_topic_member(principal, holder, user, capacity)
    else:
        set_member(principal, holder, user, capacity)
    return membership_json(holder, "user", user.uuid, capacity)


def _dismiss(principal: Principal, holder: Group, username: str) -> None:
    if isinstance(holder, Topic):
        remove_topic_member(principal, holder, find_by_id_or_name(username))
    else:
        remove_member(principal, holder, find_by_id_or_name(username))


def _place_package(principal: Principal, holder: Group, package: str, *, inside: bool) -> Json:
    dataset = access_package(principal, package)
    if isinstance(holder, Topic):
        file_dataset(principal, holder, dataset, inside=inside)
    else:
        own_dataset(principal, holder, dataset, inside=inside)
    return membership_json(holder, "package", dataset.uuid, "public" if dataset.released_id else "private")


def _topic(holder: Group) -> Topic:
    if not isinstance(holder, Topic):
        raise InvalidFields({"object_type": ["An organization's members are users and packages"]})
    return holder
