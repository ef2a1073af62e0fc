"""Explicit groups."""

from typing import NotRequired, TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.dataverses.repositories import find_dataverse
from apps.groups.models import ExplicitGroup
from apps.groups.repositories import access_explicit_group, explicit_groups
from apps.groups.services.explicit import add_members, create_group, delete_group, remove_member, update_group
from apps.native_api.protocol.bodies import Body, Names, optional_text, read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import NAMES, operation
from apps.native_api.protocol.views import NativeView


class GroupBody(Body):
    displayName = serializers.CharField(source="display_name")
    description = optional_text()


class NewGroupBody(GroupBody):
    aliasInOwner = serializers.CharField(source="alias")


class GroupJson(TypedDict):
    identifier: str
    groupAliasInOwner: str
    owner: int
    displayName: str
    description: NotRequired[str]
    containedRoleAssignees: list[str]


def group_json(group: ExplicitGroup) -> GroupJson:
    shown = GroupJson(
        identifier=group.identifier,
        groupAliasInOwner=group.alias,
        owner=group.owner_id,
        displayName=group.display_name,
        containedRoleAssignees=sorted(membership.member for membership in group.memberships.all()),
    )
    if group.description:
        shown["description"] = group.description
    return shown


class GroupView(NativeView):
    def group(self) -> ExplicitGroup:
        return access_explicit_group(self.principal, find_dataverse(self.kwargs["dataverse"]), self.kwargs["alias"])


class Groups(NativeView):
    @operation("List a dataverse's groups", data=list[GroupJson])
    def get(self, request: Request, dataverse: str) -> HttpResponseBase:
        return ok(map(group_json, explicit_groups(self.principal, find_dataverse(dataverse))))

    @operation("Create a group", body=NewGroupBody, data=GroupJson, status=201)
    def post(self, request: Request, dataverse: str) -> HttpResponseBase:
        group = create_group(self.principal, find_dataverse(dataverse), **read_body(request, NewGroupBody()))
        return ok(group_json(group), status=201)


class OneGroup(GroupView):
    @operation("Show a group", data=GroupJson)
    def get(self, request: Request, dataverse: str, alias: str) -> HttpResponseBase:
        return ok(group_json(self.group()))

    @operation("Rename or describe a group", body=GroupBody, data=GroupJson)
    def put(self, request: Request, dataverse: str, alias: str) -> HttpResponseBase:
        return ok(group_json(update_group(self.principal, self.group(), **read_body(request, GroupBody()))))

    @operation("Delete a group, and its assignments")
    def delete(self, request: Request, dataverse: str, alias: str) -> HttpResponseBase:
        delete_group(self.principal, self.group())
        return done(f"Group {dataverse}/{alias} deleted")


class Members(GroupView):
    @operation("Add assignees to a group: all of them, or none", body=NAMES, data=GroupJson)
    def post(self, request: Request, dataverse: str, alias: str) -> HttpResponseBase:
        return ok(group_json(add_members(self.principal, self.group(), read_body(request, Names()))))


class OneMember(GroupView):
    @operation("Add an assignee to a group", data=GroupJson)
    def put(self, request: Request, dataverse: str, alias: str, assignee: str) -> HttpResponseBase:
        return ok(group_json(add_members(self.principal, self.group(), [assignee])))

    @operation("Remove an assignee from a group", data=GroupJson)
    def delete(self, request: Request, dataverse: str, alias: str, assignee: str) -> HttpResponseBase:
        return ok(group_json(remove_member(self.principal, self.group(), assignee)))


routes = [
    path("dataverses/<dataverse>/groups", Groups.as_view()),
    path("dataverses/<dataverse>/groups/<alias>", OneGroup.as_view()),
    path("dataverses/<dataverse>/groups/<alias>/roleAssignees", Members.as_view()),
    path("dataverses/<dataverse>/groups/<alias>/roleAssignees/<path:assignee>", OneMember.as_view()),
]
