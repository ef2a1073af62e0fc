from apps.ckan_api.protocol.inputs import choice, reference, text
from apps.ckan_api.protocol.registry import writes
from apps.ckan_api.shapes.user_inputs import under_ckan_names
from apps.ckan_api.shapes.users import user_json
from apps.community.invitations import invite_to_organization, invite_to_topic
from apps.community.topics.repositories import find_topic
from apps.core.errors import NotFound
from apps.core.principal import Principal
from apps.packages.organizations import find_organization
from apps.packages.profiles import Capacity
from exporters.dataverse_json import Json


@writes(
    email=text("The address to invite.", required=True),
    group_id=reference("The id or name of the organization or group."),
    role=choice("What the new user is to be there.", Capacity.values, required=True),
    name=text("The new user's name. The default is a random one.", default=""),
)
def user_invite(principal: Principal, email: str, group_id: str, role: str, name: str) -> Json:
    """Create a pending user with a role, and mail them a link at which to choose a password."""
    with under_ckan_names():
        try:
            organization = find_organization(group_id)
        except NotFound:
            user = invite_to_topic(principal, find_topic(group_id), email, role, username=name)
        else:
            user = invite_to_organization(principal, organization, email, role, username=name)
    return user_json(principal, user) | {"email": email}  # which the caller has just given
