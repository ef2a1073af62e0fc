"""Global roles, assignees, and who may do what."""

from typing import NotRequired, TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.admin_api.gate import AdminView
from apps.core.paging import read_in_batches
from apps.core.principal import require_user
from apps.datasets.nodes import find_node
from apps.groups.assignees import find_assignee
from apps.native_api.protocol.envelope import ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import PAGING, page_of
from apps.native_api.protocol.views import NativeView
from apps.native_api.resources.roles import ALIAS, OneRole
from apps.native_api.shapes.roles import AssignmentJson, RoleBody, RoleJson, assignment_json, read_role, role_json
from apps.roles.repositories import assignments_to, global_roles
from apps.roles.rule import permissions_of
from apps.roles.services.definitions import create_role, update_role
from exporters.dataverse_json import present


class AssigneeJson(TypedDict):
    identifier: str
    title: str
    email: NotRequired[str]
    affiliation: NotRequired[str]


class PermissionsJson(TypedDict):
    user: str
    permissions: list[str]


class GlobalRoles(AdminView):
    @operation("List the global roles", data=list[RoleJson])
    def get(self, request: Request) -> HttpResponseBase:
        return ok(map(role_json, global_roles()))

    @operation("Define a global role", body=RoleBody, data=RoleJson)
    def post(self, request: Request) -> HttpResponseBase:
        return ok(role_json(create_role(self.principal, None, read_role(request))))


class AnyRole(AdminView, OneRole):
    @operation("Redefine a role", query=[ALIAS], body=RoleBody, data=RoleJson)
    def put(self, request: Request, role: str) -> HttpResponseBase:
        return ok(role_json(update_role(self.principal, self.role(), read_role(request))))


class OneAssignee(AdminView):
    @operation("Show a user or group that roles can be assigned to", data=AssigneeJson)
    def get(self, request: Request, assignee: str) -> HttpResponseBase:
        found = find_assignee(assignee)
        optional = present({"email": found.email or None, "affiliation": found.affiliation or None})
        return ok({"identifier": found.identifier, "title": found.title, **optional})


class AssignmentsOfAssignee(AdminView):
    @operation("List the assignments of a user or group", query=PAGING, data=list[AssignmentJson])
    def get(self, request: Request, assignee: str) -> HttpResponseBase:
        return ok(map(assignment_json, read_in_batches(page_of(request).of(assignments_to(self.principal, assignee)))))


class OwnPermissions(NativeView):
    @operation("List the caller's own permissions on a dataverse or dataset", data=PermissionsJson)
    def get(self, request: Request, identifier: str) -> HttpResponseBase:
        require_user(self.principal)
        held = permissions_of(self.principal, find_node(identifier))
        return ok(PermissionsJson(user=self.principal.identifier, permissions=held.names))


routes = [
    path("roles", GlobalRoles.as_view()),
    path("roles/<role>", AnyRole.as_view()),
    path("assignee/<path:assignee>", OneAssignee.as_view()),
    path("assignments/assignees/<path:assignee>", AssignmentsOfAssignee.as_view()),
    path("permissions/<path:identifier>", OwnPermissions.as_view()),
]
