from typing import NotRequired, TypedDict, cast

from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.errors import NotFound
from apps.core.text import parse_boolean
from apps.datasets.licensing import all_licenses, find_license
from apps.datasets.models import License
from apps.datasets.services.licenses import delete_license, save_license
from apps.native_api.protocol.bodies import Body, optional_text, read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import id_in_path
from apps.native_api.protocol.views import NativeView
from exporters.dataverse_json import present, rights_json


class NewLicenseBody(Body):
    name = serializers.CharField()
    uri = serializers.CharField()
    shortDescription = optional_text(source="description", max_length=10_000)
    iconUrl = optional_text(source="icon_uri")
    rightsIdentifier = optional_text(source="spdx_id")
    active = serializers.BooleanField(required=False)
    sortOrder = serializers.IntegerField(source="sort_order", required=False, max_value=2**31 - 1)


class LicenseJson(TypedDict):
    id: int
    name: str
    shortDescription: str
    uri: str
    iconUrl: NotRequired[str]
    active: bool
    isDefault: bool
    sortOrder: int
    rightsIdentifier: NotRequired[str]


def license_json(license: License) -> LicenseJson:
    fields = {
        "id": license.pk,
        "name": license.name,
        "shortDescription": license.description,
        "uri": license.uri,
        "iconUrl": license.icon_uri or None,
        "active": license.active,
        "isDefault": license.is_default,
        "sortOrder": license.sort_order,
    }
    return cast(LicenseJson, present(fields) | rights_json(license.spdx_id))


class Licenses(NativeView):
    @operation("List the licences", data=list[LicenseJson])
    def get(self, request: Request) -> HttpResponseBase:
        return ok(map(license_json, all_licenses().values()))

    @operation("Add a licence", body=NewLicenseBody, data=LicenseJson, status=201)
    def post(self, request: Request) -> HttpResponseBase:
        return ok(
            license_json(save_license(self.principal, License(**read_body(request, NewLicenseBody())))), status=201
        )


class OneLicense(NativeView):
    @operation("Show a licence", data=LicenseJson)
    def get(self, request: Request, license: str) -> HttpResponseBase:
        return ok(license_json(find_license(id_in_path(license, "licence"))))

    @operation("Delete a licence that no version uses")
    def delete(self, request: Request, license: str) -> HttpResponseBase:
        delete_license(self.principal, find_license(id_in_path(license, "licence")))
        return done(f"OK. License with ID {license} was deleted.")


class Default(NativeView):
    @operation("Show the default licence", data=LicenseJson)
    def get(self, request: Request) -> HttpResponseBase:
        for license in all_licenses().values():
            if license.is_default:
                return ok(license_json(license))
        raise NotFound("This site has no default licence.")


class SetDefault(NativeView):
    @operation("Make a licence the default")
    def put(self, request: Request, license: str) -> HttpResponseBase:
        found = find_license(id_in_path(license, "licence"))
        found.is_default = True
        return done(f"Default license ID set to {save_license(self.principal, found).pk}")


class SetActive(NativeView):
    @operation("Set, by true or false, whether a licence can be chosen")
    def put(self, request: Request, license: str, active: str) -> HttpResponseBase:
        found = find_license(id_in_path(license, "licence"))
        found.active = parse_boolean(active, what="The state")
        save_license(self.principal, found)
        return done(f"License ID {found.pk} set to {'active' if found.active else 'inactive'}")


routes = [
    path("licenses", Licenses.as_view()),
    path("licenses/default", Default.as_view()),
    path("licenses/default/<license>", SetDefault.as_view()),
    path("licenses/<license>", OneLicense.as_view()),
    path("licenses/<license>/:active/<active>", SetActive.as_view()),
]
