from typing import NotRequired, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from apps.native_api.protocol.bodies import Body, Names, optional_text, read_body
from apps.roles.models import Assignment, Role
from apps.roles.permissions import parse_permissions
from apps.roles.services.definitions import RoleDetails


class RoleBody(Body):
    alias = serializers.CharField()
    name = serializers.CharField()
    description = optional_text()
    permissions = Names()


class AssignmentBody(Body):
    assignee = serializers.CharField()
    role = serializers.CharField(help_text="A role's alias.")


def read_role(request: Request) -> RoleDetails:
    given = read_body(request, RoleBody())
    return RoleDetails(**given | {"permissions": parse_permissions(given["permissions"])})


class RoleJson(TypedDict):
    id: int
    alias: str
    name: str
    description: str
    permissions: list[str]
    ownerId: NotRequired[int]


class AssignmentJson(TypedDict):
    id: int
    assignee: str
    roleId: int
    roleName: str
    _roleAlias: str
    definitionPointId: int


def role_json(role: Role) -> RoleJson:
    shown = RoleJson(
        id=role.pk, alias=role.alias, name=role.name, description=role.description, permissions=role.permissions.names
    )
    if role.owner_id:
        shown["ownerId"] = role.owner_id
    return shown


def assignment_json(assignment: Assignment) -> AssignmentJson:
    return AssignmentJson(
        id=assignment.pk,
        assignee=assignment.assignee,
        roleId=assignment.role_id,
        roleName=assignment.role.name,
        _roleAlias=assignment.role.alias,
        definitionPointId=assignment.node_id,
    )
