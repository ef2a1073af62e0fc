"""Datasets. A change to a public one releases a new version."""

from datetime import datetime
from functools import partial

from django.http import HttpResponseBase
from django.urls import path
from django.utils import timezone
from rest_framework.request import Request

from apps.community.badges import set_flag
from apps.community.models.badges import FlagKind
from apps.datasets.models import Standing
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse
from apps.packages.amending import amend, founding
from apps.packages.resources import ResourceDetails
from apps.packages.revision import Revision, revising
from apps.packages.services import set_visibility
from apps.search.packages.filtering import filtered_datasets
from apps.udata_api.protocol.bodies import changes_in, conformed, read_object
from apps.udata_api.protocol.lookups import dataset_to_change, dataset_to_read, organization_in, restores
from apps.udata_api.protocol.paging import page_json
from apps.udata_api.protocol.views import UdataView, no_content
from apps.udata_api.shapes.dataset_inputs import FIELD_NAMES, DatasetBody, NewDatasetBody, amendment_of
from apps.udata_api.shapes.datasets import current_dataset_json, datasets_json
from apps.udata_api.shapes.resources import link_fields
from exporters.dataverse_json import Json


class Datasets(UdataView):
    field_names = FIELD_NAMES

    def get(self, request: Request) -> HttpResponseBase:
        found = filtered_datasets(self.principal, request.query_params)
        return self.answer(page_json(request, found, partial(datasets_json, self.principal)))

    def post(self, request: Request) -> HttpResponseBase:
        given = conformed(read_object(request), NewDatasetBody)
        links = [ResourceDetails(fields=link_fields(one)) for one in given.get("resources", ())]
        with founding(self.principal, _owner(given), named_for=given.get("slug") or given["title"]) as revision:
            _apply(revision, {"private": False} | given)
            revision.put_resources(links)
        return self.answer(current_dataset_json(self.principal, revision.dataset), 201)


class Dataset(UdataView):
    field_names = FIELD_NAMES

    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        return self.answer(datasets_json(self.principal, [dataset_to_read(self.principal, dataset)])[0])

    def put(self, request: Request, dataset: str) -> HttpResponseBase:
        given = read_object(request)
        with revising(self.principal, dataset_to_change(dataset, restoring=restores(given))) as revision:
            changes = changes_in(given, DatasetBody, current_dataset_json(self.principal, revision.dataset))
            if "organization" in changes:
                revision.move_to(_owner(changes))
            revision.rename(changes.get("slug") or revision.dataset.slug)
            _apply(revision, changes)
            if restores(given) and revision.standing == Standing.DELETED:
                revision.standing = Standing.ACTIVE
        return self.answer(current_dataset_json(self.principal, revision.dataset))

    def delete(self, request: Request, dataset: str) -> HttpResponseBase:
        set_visibility(self.principal, [dataset_to_change(dataset)], standing=Standing.DELETED)
        return no_content()


class Featured(UdataView):
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        return self._feature(dataset, timezone.now())

    def delete(self, request: Request, dataset: str) -> HttpResponseBase:
        return self._feature(dataset, None)

    def _feature(self, reference: str, since: datetime | None) -> HttpResponseBase:
        dataset = dataset_to_change(reference)
        set_flag(self.principal, dataset, FlagKind.FEATURED, since)
        return self.answer(current_dataset_json(self.principal, dataset))


def _apply(revision: Revision, changes: Json) -> None:
    amend(revision, amendment_of(changes))
    if "archived" in changes:
        set_flag(revision.principal, revision.dataset, FlagKind.ARCHIVED, changes["archived"])
    revision.private = changes.get("private", revision.private)


def _owner(given: Json) -> Dataverse:
    return organization_in(given) or find_dataverse(":root")


routes = [
    path("1/datasets", Datasets.as_view()),
    path("1/datasets/<dataset>", Dataset.as_view()),
    path("1/datasets/<dataset>/featured", Featured.as_view()),
]
