"""IP groups and Shibboleth groups."""

from typing import NotRequired, TypedDict, cast

from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.admin_api.gate import AdminView
from apps.core import limits
from apps.groups.models import IpGroup, ShibGroup
from apps.groups.repositories import access_ip_group, access_shib_group, ip_groups, shib_groups
from apps.groups.services.ambient import (
    IpGroupDetails,
    create_ip_group,
    delete_ambient_group,
    save_ip_group,
    save_shib_group,
)
from apps.native_api.protocol.bodies import Body, Names, optional_text, read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import id_in_path
from exporters.dataverse_json import present


class IpGroupBody(Body):
    name = serializers.CharField()
    description = optional_text()
    addresses = Names(required=False)
    ranges = serializers.ListField(child=Names(), required=False, max_length=limits.LIST_ITEMS)


class NewIpGroupBody(IpGroupBody):
    alias = serializers.CharField(default="ipGroup")


class ShibGroupBody(Body):
    name = serializers.CharField()
    attribute = serializers.CharField()
    pattern = serializers.CharField()


class IpGroupJson(TypedDict):
    id: int
    alias: str
    identifier: str
    name: str
    description: NotRequired[str]
    addresses: NotRequired[list[str]]
    ranges: NotRequired[list[list[str]]]


class ShibGroupJson(TypedDict):
    id: int
    identifier: str
    name: str
    attribute: str
    pattern: str


def ip_group_json(group: IpGroup) -> IpGroupJson:
    named = {"id": group.pk, "alias": group.alias, "identifier": group.identifier, "name": group.name}
    optional = {name: getattr(group, name) or None for name in ("description", "addresses", "ranges")}
    return cast(IpGroupJson, named | present(optional))


def shib_group_json(group: ShibGroup) -> ShibGroupJson:
    return ShibGroupJson(
        id=group.pk, identifier=group.identifier, name=group.name, attribute=group.attribute, pattern=group.pattern
    )


class IpGroups(AdminView):
    @operation("List the IP groups", data=list[IpGroupJson])
    def get(self, request: Request) -> HttpResponseBase:
        return ok(map(ip_group_json, ip_groups(self.principal)))

    @operation("Create an IP group. A taken alias gets a number", body=NewIpGroupBody, data=IpGroupJson, status=201)
    def post(self, request: Request) -> HttpResponseBase:
        given = read_body(request, NewIpGroupBody())
        return ok(
            ip_group_json(create_ip_group(self.principal, given.pop("alias"), IpGroupDetails(**given))), status=201
        )


class OneIpGroup(AdminView):
    @operation("Show an IP group, by alias or id", data=IpGroupJson)
    def get(self, request: Request, group: str) -> HttpResponseBase:
        return ok(ip_group_json(access_ip_group(self.principal, group)))

    @operation("Create or replace the IP group of this alias", body=IpGroupBody, data=IpGroupJson, status=201)
    def put(self, request: Request, group: str) -> HttpResponseBase:
        details = IpGroupDetails(**read_body(request, IpGroupBody()))
        return ok(ip_group_json(save_ip_group(self.principal, group, details)), status=201)

    post = put

    @operation("Delete an IP group that has no roles")
    def delete(self, request: Request, group: str) -> HttpResponseBase:
        found = access_ip_group(self.principal, group)
        delete_ambient_group(self.principal, found)
        return done(f"Group ip/{found.alias} deleted.")


class ShibGroups(AdminView):
    @operation("List the Shibboleth groups", data=list[ShibGroupJson])
    def get(self, request: Request) -> HttpResponseBase:
        return ok(map(shib_group_json, shib_groups(self.principal)))

    @operation("Create a Shibboleth group", body=ShibGroupBody, data=ShibGroupJson)
    def post(self, request: Request) -> HttpResponseBase:
        group = save_shib_group(self.principal, ShibGroup(**read_body(request, ShibGroupBody())))
        return ok({"message": f"Shibboleth group persisted: {group}", **shib_group_json(group)})


class OneShibGroup(AdminView):
    @operation("Delete a Shibboleth group that has no roles")
    def delete(self, request: Request, group: str) -> HttpResponseBase:
        delete_ambient_group(self.principal, access_shib_group(self.principal, id_in_path(group, "group")))
        return done(f"Shibboleth group {group} deleted")


routes = [
    path("groups/ip", IpGroups.as_view()),
    path("groups/ip/<group>", OneIpGroup.as_view()),
    path("groups/shib", ShibGroups.as_view()),
    path("groups/shib/<group>", OneShibGroup.as_view()),
]
