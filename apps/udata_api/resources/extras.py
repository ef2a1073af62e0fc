"""The routes of udata's second version that change some of an object's extras, and leave the others."""

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.native_api.protocol.bodies import read_json
from apps.packages.amending import Amendment, amend, extras_of
from apps.packages.extras import Extras, merged_extras
from apps.packages.organizing import update_organization
from apps.packages.profiles import Profile
from apps.packages.repositories import shown_version
from apps.packages.revision import revising
from apps.udata_api.protocol.bodies import FreeObject, Items, Shape, Text, conformed, read_object
from apps.udata_api.protocol.lookups import dataset_to_change, dataset_to_read, organization_at, resource_in
from apps.udata_api.protocol.views import UdataView, no_content
from apps.udata_api.resources.files import changed_resource
from apps.udata_api.shapes.resources import resource_json


class ExtrasBody(Shape):
    extras = FreeObject()
    keys = Items(Text(10_000, trim_whitespace=False))


class ExtrasView(UdataView):
    """A subclass reads the extras of what the path names, and applies changes to them."""

    def held(self) -> Extras:
        raise NotImplementedError

    def change(self, changes: Extras) -> Extras:
        raise NotImplementedError

    def get(self, request: Request, **named: str) -> HttpResponseBase:
        return self.answer(self.held())

    def put(self, request: Request, **named: str) -> HttpResponseBase:
        return self.answer(self.change(conformed({"extras": read_object(request)}, ExtrasBody)["extras"]))

    def delete(self, request: Request, **named: str) -> HttpResponseBase:
        self.change(dict.fromkeys(conformed({"keys": read_json(request)}, ExtrasBody)["keys"]))
        return no_content()


class OrganizationExtras(ExtrasView):
    def held(self) -> Extras:
        return dict(organization_at(self.kwargs["org"]).extras.get("extras", {}))

    def change(self, changes: Extras) -> Extras:
        changed = update_organization(
            self.principal, organization_at(self.kwargs["org"]), Profile(extra_changes=changes)
        )
        return dict(changed.extras["extras"])


class DatasetExtras(ExtrasView):
    def held(self) -> Extras:
        return extras_of(shown_version(dataset_to_read(self.principal, self.kwargs["dataset"])))

    def change(self, changes: Extras) -> Extras:
        with revising(self.principal, dataset_to_change(self.kwargs["dataset"])) as revision:
            extras = merged_extras(extras_of(shown_version(revision.dataset)), changes)
            amend(revision, Amendment(extras=extras))
        return extras


class ResourceExtras(ExtrasView):
    def held(self) -> Extras:
        dataset = dataset_to_read(self.principal, self.kwargs["dataset"])
        return dict(resource_json(dataset, resource_in(dataset, self.kwargs["rid"]))["extras"])

    def change(self, changes: Extras) -> Extras:
        with revising(self.principal, dataset_to_change(self.kwargs["dataset"])) as revision:
            held = resource_in(revision.dataset, self.kwargs["rid"])
            extras = merged_extras(resource_json(revision.dataset, held)["extras"], changes)
            revision.put_resources([changed_resource(revision.dataset, held, {"extras": extras})])
        return extras


routes = [
    path("2/organizations/<org>/extras", OrganizationExtras.as_view()),
    path("2/datasets/<dataset>/extras", DatasetExtras.as_view()),
    path("2/datasets/<dataset>/resources/<rid>/extras", ResourceExtras.as_view()),
]
