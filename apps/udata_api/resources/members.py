"""An organization's members, the requests to become one, and the users themselves."""

from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.community import memberships
from apps.community.profiles import access_profile
from apps.core import limits
from apps.core.paging import read_in_batches
from apps.packages.organizations import organizations_of
from apps.roles.permissions import Permission
from apps.roles.rule import holds
from apps.udata_api.protocol.bodies import Shape, Text, conformed, read_object
from apps.udata_api.protocol.lookups import organization_at
from apps.udata_api.protocol.views import UdataView, no_content
from apps.udata_api.shapes.organizations import MemberBody, RoleBody, member_json, person_json, request_json
from apps.udata_api.shapes.references import organization_references, time_json
from apps.users.repositories import find_by_id_or_name, own_account


class CommentBody(Shape):
    comment = Text(limits.COMMENT_CHARACTERS)


class JoiningView(UdataView):
    def handle_exception(self, exc: Exception) -> Any:
        """udata answers this conflict with the member that there is."""
        if isinstance(exc, memberships.AlreadyMember):
            return self.answer({"message": str(exc)} | member_json(self.principal, exc.membership), 409)
        return super().handle_exception(exc)


class Member(JoiningView):
    def post(self, request: Request, org: str, user: str) -> HttpResponseBase:
        role = conformed(read_object(request), MemberBody)["role"]
        member = memberships.add_member(self.principal, organization_at(org), find_by_id_or_name(user), role)
        return self.answer(member_json(self.principal, member), 201)

    def put(self, request: Request, org: str, user: str) -> HttpResponseBase:
        role = conformed(read_object(request), RoleBody)["role"]
        member = memberships.change_member(self.principal, organization_at(org), find_by_id_or_name(user), role)
        return self.answer(member_json(self.principal, member))

    def delete(self, request: Request, org: str, user: str) -> HttpResponseBase:
        memberships.end_membership(self.principal, organization_at(org), find_by_id_or_name(user))
        return no_content()


class Requests(JoiningView):
    def get(self, request: Request, org: str) -> HttpResponseBase:
        organization = organization_at(org)
        found = memberships.requests_to(self.principal, organization, request.query_params)
        answering = holds(self.principal, Permission.MANAGE_DATAVERSE_PERMISSIONS, on=organization)
        return self.answer(request_json(self.principal, one, answering=answering) for one in read_in_batches(found))

    def post(self, request: Request, org: str) -> HttpResponseBase:
        made, created = memberships.request_membership(self.principal, organization_at(org), _comment(request))
        return self.answer(request_json(self.principal, made), 201 if created else 200)


class Acceptance(JoiningView):
    def post(self, request: Request, org: str, id: str) -> HttpResponseBase:
        asked = memberships.find_request(self.principal, organization_at(org), id)
        return self.answer(member_json(self.principal, memberships.accept_request(self.principal, asked)))


class Refusal(UdataView):
    def post(self, request: Request, org: str, id: str) -> HttpResponseBase:
        asked = memberships.find_request(self.principal, organization_at(org), id)
        memberships.refuse_request(self.principal, asked, _comment(request))
        return self.answer({})


class Person(UdataView):
    def get(self, request: Request, user: str | None = None) -> HttpResponseBase:
        found = access_profile(self.principal, user) if user else own_account(self.principal)
        joined = organizations_of(found)
        return self.answer(
            person_json(self.principal, found)
            | {
                "about": found.about,
                "organizations": list(map(organization_references(joined), joined)),
                "since": time_json(found.created_at),
            }
        )


def _comment(request: Request) -> str:
    return str(conformed(read_object(request), CommentBody).get("comment", ""))


routes = [
    path("1/organizations/<org>/member/<user>", Member.as_view()),
    path("1/organizations/<org>/membership", Requests.as_view()),
    path("1/organizations/<org>/membership/<id>/accept", Acceptance.as_view()),
    path("1/organizations/<org>/membership/<id>/refuse", Refusal.as_view()),
    path("1/users/<user>", Person.as_view()),
    path("1/me", Person.as_view()),
]
