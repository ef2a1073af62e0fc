"""Organizations, their logos and badges, and the lists of what they hold."""

from functools import partial

from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.community.badges import award_badge, withdraw_badge
from apps.community.discussions.repositories import discussions_of_organization
from apps.community.models.badges import BadgeKind
from apps.community.organization_lists import filtered_organizations, suggested_organizations
from apps.community.reuses import reuses_of_organization
from apps.core import limits
from apps.packages.organizing import found_organization, trash_organization, update_organization
from apps.packages.profiles import Profile, picture_of
from apps.udata_api.protocol.bodies import Shape, changes_in, conformed, read_object, uploaded_picture
from apps.udata_api.protocol.lookups import organization_at, restores
from apps.udata_api.protocol.paging import counting_number, page_json, whole_list_json
from apps.udata_api.protocol.views import UdataView, no_content
from apps.udata_api.resources.datasets import DatasetsView
from apps.udata_api.shapes.discussions import discussions_json
from apps.udata_api.shapes.organizations import (
    FIELD_NAMES,
    ROLES,
    OrganizationBody,
    organization_json,
    organizations_json,
    profile_of,
    suggestion_json,
)
from apps.udata_api.shapes.reuses import reuses_json


class BadgeBody(Shape):
    kind = serializers.CharField(max_length=100)


class Organizations(UdataView):
    field_names = FIELD_NAMES

    def get(self, request: Request) -> HttpResponseBase:
        found = filtered_organizations(request.query_params)
        return self.answer(page_json(request, found, partial(organizations_json, self.principal)))

    def post(self, request: Request) -> HttpResponseBase:
        profile = profile_of(conformed(read_object(request), OrganizationBody))
        return self.answer(organization_json(self.principal, found_organization(self.principal, profile)), 201)


class Organization(UdataView):
    field_names = FIELD_NAMES

    def get(self, request: Request, org: str) -> HttpResponseBase:
        return self.answer(organization_json(self.principal, organization_at(org)))

    def put(self, request: Request, org: str) -> HttpResponseBase:
        given = read_object(request)
        organization = organization_at(org, restoring=restores(given))
        changes = changes_in(given, OrganizationBody, organization_json(self.principal, organization))
        organization = update_organization(self.principal, organization, profile_of(changes, restoring=restores(given)))
        return self.answer(organization_json(self.principal, organization))

    def delete(self, request: Request, org: str) -> HttpResponseBase:
        trash_organization(self.principal, organization_at(org))
        return no_content()


class Logo(UdataView):
    def post(self, request: Request, org: str) -> HttpResponseBase:
        organization = update_organization(
            self.principal, organization_at(org), Profile(logo=uploaded_picture(request))
        )
        return self.answer({"success": True, "image": picture_of(organization)})

    put = post


class Suggestions(UdataView):
    def get(self, request: Request) -> HttpResponseBase:
        size = counting_number(request, "size", default=10, most=limits.UDATA_PAGE)
        return self.answer(list(map(suggestion_json, suggested_organizations(request.query_params.get("q", ""), size))))


class Roles(UdataView):
    def get(self, request: Request) -> HttpResponseBase:
        return self.answer([{"id": role, "label": label} for role, label in ROLES.items()])


class BadgeKinds(UdataView):
    def get(self, request: Request) -> HttpResponseBase:
        return self.answer(dict(BadgeKind.choices))


class Badges(UdataView):
    def post(self, request: Request, org: str) -> HttpResponseBase:
        kind = conformed(read_object(request), BadgeBody)["kind"]
        badge, created = award_badge(self.principal, organization_at(org), kind)
        return self.answer({"kind": badge.kind}, 201 if created else 200)


class Badge(UdataView):
    def delete(self, request: Request, org: str, badge_kind: str) -> HttpResponseBase:
        withdraw_badge(self.principal, organization_at(org), badge_kind)
        return no_content()


class Datasets(DatasetsView):
    def get(self, request: Request, org: str) -> HttpResponseBase:
        return self.answer_page(request, organization_at(org))


class Reuses(UdataView):
    def get(self, request: Request, org: str) -> HttpResponseBase:
        found = reuses_of_organization(self.principal, organization_at(org))
        return self.answer(whole_list_json(found, partial(reuses_json, self.principal)))


class Discussions(UdataView):
    def get(self, request: Request, org: str) -> HttpResponseBase:
        found = discussions_of_organization(self.principal, organization_at(org))
        return self.answer(whole_list_json(found, partial(discussions_json, self.principal)))


routes = [
    path("1/organizations", Organizations.as_view()),
    path("1/organizations/badges", BadgeKinds.as_view()),
    path("1/organizations/roles", Roles.as_view()),
    path("1/organizations/suggest", Suggestions.as_view()),
    path("1/organizations/<org>", Organization.as_view()),
    path("1/organizations/<org>/logo", Logo.as_view()),
    path("1/organizations/<org>/badges", Badges.as_view()),
    path("1/organizations/<org>/badges/<badge_kind>", Badge.as_view()),
    path("1/organizations/<org>/datasets", Datasets.as_view()),
    path("1/organizations/<org>/discussions", Discussions.as_view()),
    path("1/organizations/<org>/reuses", Reuses.as_view()),
]
