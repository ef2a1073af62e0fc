"""A dataset's resources: uploaded files, and links, which udata calls remote."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponseBase, HttpResponseRedirect
from django.urls import path
from rest_framework.request import Request

from apps.community.metrics import OF_RESOURCES
from apps.community.resource_views import drop_orphaned_views
from apps.core import limits
from apps.core.errors import Invalid, NotFound
from apps.datasets.models import Dataset
from apps.files.models import FileEntry
from apps.files.services.adding import require_uploader
from apps.native_api.protocol.bodies import read_json
from apps.packages.repositories import find_resource, read_page, resources_in, shown_version
from apps.packages.resource_lists import ResourceReader
from apps.packages.resources import ResourceDetails, ResourceRecord, resource_fields, resource_record
from apps.packages.revision import Revision, revising
from apps.packages.services import stored_uploads
from apps.udata_api.protocol.bodies import changes_in, conformed, read_object, uploaded_file
from apps.udata_api.protocol.errors import BadFields, Gone
from apps.udata_api.protocol.lookups import dataset_to_change, dataset_to_read, resource_in
from apps.udata_api.protocol.paging import paging_of
from apps.udata_api.protocol.views import UdataView, no_content
from apps.udata_api.shapes.resources import (
    OF_AN_UPLOAD,
    ResourceBody,
    changed_fields,
    link_fields,
    resource_json,
    upload_fields,
)
from exporters.dataverse_json import Json


class Resources(UdataView):
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        link = ResourceDetails(fields=link_fields(conformed(read_object(request), ResourceBody)))
        with revising(self.principal, dataset_to_change(dataset)) as revision:
            added = revision.add_resource(link)
        return self.answer(_written_json(revision, added), 201)

    def put(self, request: Request, dataset: str) -> HttpResponseBase:
        """Puts them all in a new order, and changes those of which more than the id is given."""
        given = _listed(read_json(request))
        with revising(self.principal, dataset_to_change(dataset)) as revision:
            entries = _entries(revision.dataset)[: len(given) + 1]
            held = {str(entry.resource_id): resource_record(entry) for entry in entries}
            if sorted(held) != sorted(one["id"] for one in given):
                raise Invalid("All resources must be reordered: give the id of each of the dataset's, once.")
            changed = [changed_resource(revision.dataset, held[one["id"]], one) for one in given]
            revision.put_first(revision.put_resources(changed))
        version = shown_version(revision.written)
        resources = ResourceReader([version], **OF_RESOURCES).read(version)
        return self.answer(resource_json(revision.written, resource) for resource in resources)


class Resource(UdataView):
    def get(self, request: Request, dataset: str, rid: str) -> HttpResponseBase:
        found = dataset_to_read(self.principal, dataset)
        return self.answer(resource_json(found, resource_in(found, rid)))

    def put(self, request: Request, dataset: str, rid: str) -> HttpResponseBase:
        given = read_object(request)
        with revising(self.principal, dataset_to_change(dataset)) as revision:
            held = resource_in(revision.dataset, rid)
            revision.put_resources([changed_resource(revision.dataset, held, given)])
        return self.answer(_written_json(revision, held.id))

    def delete(self, request: Request, dataset: str, rid: str) -> HttpResponseBase:
        with revising(self.principal, dataset_to_change(dataset)) as revision:
            revision.remove_resource(resource_in(revision.dataset, rid).id)
            drop_orphaned_views(revision.dataset)
        return no_content()


class Upload(UdataView):
    def post(self, request: Request, dataset: str, rid: str | None = None) -> HttpResponseBase:
        """With `rid`, the file takes the place of that resource's. Earlier versions keep the earlier file."""
        found = dataset_to_change(dataset)
        require_uploader(self.principal, found)  # before the bytes are read
        with (
            uploaded_file(request) as staged,
            stored_uploads(self.principal, found, [staged]) as (upload,),
            revising(self.principal, found) as revision,
        ):
            held = resource_in(revision.dataset, rid) if rid else None
            fields = (resource_fields(found, held) if held else {}) | upload_fields(upload)
            details = ResourceDetails(id=held.id if held else None, fields=fields, upload=upload)
            (written,) = revision.put_resources([details])
        return self.answer(_written_json(revision, written) | {"success": True}, 200 if rid else 201)


class PagedResources(UdataView):
    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        found = dataset_to_read(self.principal, dataset)
        paging, total = paging_of(request), shown_version(found).file_count
        entries = read_page(_entries(found), paging.page, total)
        return self.answer(paging.json([resource_json(found, resource_record(entry)) for entry in entries], total))


class AnyResource(UdataView):
    def get(self, request: Request, rid: str) -> HttpResponseBase:
        return self.answer(self.located(rid))

    def located(self, rid: str) -> Json:
        try:
            dataset = dataset_to_read(self.principal, str(find_resource(rid)[0].uuid))
        except (NotFound, Gone):
            raise NotFound("Resource was not found.") from None
        return {"resource": resource_json(dataset, resource_in(dataset, rid)), "dataset_id": str(dataset.uuid)}


class Latest(AnyResource):
    def get(self, request: Request, rid: str) -> HttpResponseBase:
        return HttpResponseRedirect(self.located(rid)["resource"]["url"])


def changed_resource(dataset: Dataset, held: ResourceRecord, given: Json) -> ResourceDetails:
    stated = {name: value for name, value in given.items() if held.is_link or name not in OF_AN_UPLOAD}
    changes = changes_in(stated, ResourceBody, resource_json(dataset, held))
    if "filetype" in changes:
        raise BadFields({"filetype": ["Cannot modify filetype after creation."]})
    return ResourceDetails(id=held.id, fields=changed_fields(resource_fields(dataset, held), changes))


def _written_json(revision: Revision, resource_id: UUID) -> Json:
    return resource_json(revision.written, resource_in(revision.written, str(resource_id)))


def _entries(dataset: Dataset) -> QuerySet[FileEntry]:
    return resources_in(shown_version(dataset), **OF_RESOURCES)


def _listed(given: Any) -> list[Json]:
    if not isinstance(given, list) or len(given) > limits.LIST_ITEMS:
        raise Invalid(f"The body must be a list of at most {limits.LIST_ITEMS:,} resources.")
    listed = [one if isinstance(one, dict) else {"id": one} for one in given]
    if not all(isinstance(one.get("id"), str) for one in listed):
        raise Invalid("Each resource must have an 'id'.")
    return listed


routes = [
    path("1/datasets/r/<rid>", Latest.as_view()),
    path("1/datasets/<dataset>/resources", Resources.as_view()),
    path("1/datasets/<dataset>/resources/<rid>", Resource.as_view()),
    path("1/datasets/<dataset>/resources/<rid>/upload", Upload.as_view()),
    path("1/datasets/<dataset>/upload", Upload.as_view()),
    path("2/datasets/resources/<rid>", AnyResource.as_view()),
    path("2/datasets/<dataset>/resources", PagedResources.as_view()),
]
