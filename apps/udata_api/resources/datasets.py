"""Datasets. A change to a public one releases a new version."""

from datetime import datetime

from django.http import HttpResponseBase
from django.urls import path
from django.utils import timezone
from rest_framework.request import Request

from apps.community.badges import set_flag
from apps.community.models.badges import FlagKind
from apps.datasets import models
from apps.datasets.models import Standing
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse
from apps.packages.amending import amend, founding
from apps.packages.resources import ResourceDetails
from apps.packages.revision import Revision, revising
from apps.packages.services import set_visibility
from apps.search.packages.filtering import page_of_datasets
from apps.udata_api.protocol.bodies import changes_in, conformed, read_object
from apps.udata_api.protocol.lookups import dataset_to_change, dataset_to_read, organization_in, restores
from apps.udata_api.protocol.masks import keeps
from apps.udata_api.protocol.paging import paging_of
from apps.udata_api.protocol.views import UdataView, no_content
from apps.udata_api.shapes.dataset_inputs import FIELD_NAMES, DatasetBody, NewDatasetBody, amendment_of
from apps.udata_api.shapes.datasets import datasets_json
from apps.udata_api.shapes.resources import link_fields
from exporters.dataverse_json import Json


class DatasetsView(UdataView):
    """The base of the views that answer with datasets. What the caller's mask leaves out is not read."""

    def answer_dataset(self, dataset: models.Dataset, status: int = 200) -> HttpResponseBase:
        (shown,) = datasets_json(self.principal, [dataset], with_metrics=keeps(self.mask, "metrics"))
        return self.answer(shown, status)

    def answer_page(self, request: Request, within: Dataverse | None = None) -> HttpResponseBase:
        paging = paging_of(request)
        found = page_of_datasets(self.principal, request.query_params, paging.page, within=within)
        data = datasets_json(self.principal, found.datasets, with_metrics=keeps(self.mask, "data", "metrics"))
        return self.answer(paging.json(data, found.total) | ({} if found.complete else {"index_catching_up": True}))


class Datasets(DatasetsView):
    field_names = FIELD_NAMES

    def get(self, request: Request) -> HttpResponseBase:
        return self.answer_page(request)

    def post(self, request: Request) -> HttpResponseBase:
        given = conformed(read_object(request), NewDatasetBody)
        links = [ResourceDetails(fields=link_fields(one)) for one in given.get("resources", ())]
        with founding(self.principal, _owner(given), named_for=given.get("slug") or given["title"]) as revision:
            _apply(revision, {"private": False} | given)
            revision.put_resources(links)
        return self.answer_dataset(revision.written, 201)


class Dataset(DatasetsView):
    field_names = FIELD_NAMES

    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        return self.answer_dataset(dataset_to_read(self.principal, dataset))

    def put(self, request: Request, dataset: str) -> HttpResponseBase:
        given = read_object(request)
        with revising(self.principal, dataset_to_change(dataset, restoring=restores(given))) as revision:
            (held,) = datasets_json(self.principal, [revision.dataset], with_metrics=False)
            changes = changes_in(given, DatasetBody, held)
            if "organization" in changes:
                revision.move_to(_owner(changes))
            revision.rename(changes.get("slug") or revision.dataset.slug)
            _apply(revision, changes)
            if restores(given) and revision.standing == Standing.DELETED:
                revision.standing = Standing.ACTIVE
        return self.answer_dataset(revision.written)

    def delete(self, request: Request, dataset: str) -> HttpResponseBase:
        set_visibility(self.principal, [dataset_to_change(dataset)], standing=Standing.DELETED)
        return no_content()


class Featured(DatasetsView):
    def post(self, request: Request, dataset: str) -> HttpResponseBase:
        return self._feature(dataset, timezone.now())

    def delete(self, request: Request, dataset: str) -> HttpResponseBase:
        return self._feature(dataset, None)

    def _feature(self, reference: str, since: datetime | None) -> HttpResponseBase:
        dataset = dataset_to_change(reference)
        set_flag(self.principal, dataset, FlagKind.FEATURED, since)
        return self.answer_dataset(dataset)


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
