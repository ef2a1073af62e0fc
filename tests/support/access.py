"""Steps that set up roles, groups and sign-in providers. `on` is a dataverse's alias or a dataset's id."""

from tests.support.api import data, unique

IDP = "https://idp.example.org/idp"
READING = {"ViewUnpublishedDataverse", "ViewUnpublishedDataset", "DownloadFile"}


def assignments(on):
    return f"{'dataverses' if isinstance(on, str) else 'datasets'}/{on}/assignments"


def grant(api, assignee, role, on):
    """Returns the assignment's path."""
    granted = data(api.post(assignments(on), json={"assignee": assignee, "role": role}))
    return f"{assignments(on)}/{granted['id']}"


def user_with(admin, role, on):
    user = admin.create_user()
    grant(admin, user.identifier, role, on)
    return user


def permissions(api, on):
    return set(data(api.get(f"admin/permissions/{on}"))["permissions"])


def role_body(*names, **more):
    return {"alias": unique("role"), "name": "A role", "permissions": list(names), **more}


def create_role(api, dataverse, *names):
    return data(api.post(f"dataverses/{dataverse}/roles", json=role_body(*names)))


class Group:
    """A new explicit group."""

    def __init__(self, api, dataverse, *members, alias=None):
        self.api, self.alias = api, alias or unique("team")
        created = api.post(f"dataverses/{dataverse}/groups", json={"aliasInOwner": self.alias, "displayName": "Team"})
        self.identifier, self.path = data(created, 201)["identifier"], f"dataverses/{dataverse}/groups/{self.alias}"
        if members:
            data(api.post(f"{self.path}/roleAssignees", json=members))

    def member_path(self, assignee):
        return f"{self.path}/roleAssignees/{assignee}"

    def members(self):
        return data(self.api.get(self.path))["containedRoleAssignees"]


def create_ip_group(admin, **body):
    return data(admin.post("admin/groups/ip", json={"alias": unique("campus"), "name": "Campus", **body}), 201)


def create_shib_group(admin, attribute="Shib-Identity-Provider", pattern=IDP):
    return data(admin.post("admin/groups/shib", json={"name": "Campus", "attribute": attribute, "pattern": pattern}))


def provider_body(factory, factory_data="", **more):
    return {"id": unique("sso"), "factoryAlias": factory, "factoryData": factory_data, **more}


def add_provider(admin, factory, factory_data=""):
    """Returns the provider's path."""
    added = data(admin.post("admin/authenticationProviders", json=provider_body(factory, factory_data)), 201)
    return f"admin/authenticationProviders/{added['id']}"


def sign_on(name="kim", **more):
    """The headers that a Shibboleth proxy sets."""
    person = {"eppn": f"{name}@example.org", "givenName": "Test", "sn": "Visitor", "mail": f"{name}@example.org"}
    return {"Shib-Identity-Provider": IDP, **person, **more}
