from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.dataverses.repositories import find_dataverse
from apps.dataverses.services import set_contributor_role
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import id_in_path, text
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.roles import RoleBody, RoleJson, read_role, role_json
from apps.roles.models import Role
from apps.roles.repositories import access_role, roles_at
from apps.roles.services.definitions import create_role, delete_role

OWNER = text("dvo", "The id or alias of the dataverse that is to own the role.", required=True)
ALIAS = text("alias", "The role's alias, when the path has `:alias` for its id.")


class DataverseRoles(NativeView):
    @operation("List the roles that can be assigned in a dataverse", data=list[RoleJson])
    def get(self, request: Request, dataverse: str) -> HttpResponseBase:
        return ok(map(role_json, roles_at(self.principal, find_dataverse(dataverse))))

    @operation("Define a role in a dataverse", body=RoleBody, data=RoleJson)
    def post(self, request: Request, dataverse: str) -> HttpResponseBase:
        return ok(role_json(create_role(self.principal, find_dataverse(dataverse), read_role(request))))


class Roles(NativeView):
    @operation("Define a role in a dataverse", query=[OWNER], body=RoleBody, data=RoleJson)
    def post(self, request: Request) -> HttpResponseBase:
        return ok(role_json(create_role(self.principal, find_dataverse(OWNER(request)), read_role(request))))


class OneRole(NativeView):
    @operation("Show a role", query=[ALIAS], data=RoleJson)
    def get(self, request: Request, role: str) -> HttpResponseBase:
        return ok(role_json(self.role()))

    @operation("Delete a role, and its assignments", query=[ALIAS])
    def delete(self, request: Request, role: str) -> HttpResponseBase:
        found = self.role()
        delete_role(self.principal, found)
        return done(f"role {found.name} deleted.")

    def role(self) -> Role:
        given = self.kwargs["role"]
        return access_role(self.principal, ALIAS(self.request) if given == ":alias" else id_in_path(given, "role"))


class ContributorRole(NativeView):
    @operation("Choose, by its alias or as `none`, the role that a dataset's creator gets")
    def put(self, request: Request, dataverse: str, alias: str) -> HttpResponseBase:
        changed = set_contributor_role(self.principal, find_dataverse(dataverse), None if alias == "none" else alias)
        return done(
            f"Default contributor role for Dataverse {changed.name} has been set to {changed.contributor_role}."
        )


routes = [
    path("dataverses/<dataverse>/roles", DataverseRoles.as_view()),
    path("dataverses/<dataverse>/defaultContributorRole/<alias>", ContributorRole.as_view()),
    path("roles", Roles.as_view()),
    path("roles/<role>", OneRole.as_view()),
]
