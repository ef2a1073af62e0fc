"""The search index. As in Dataverse, a GET starts a reindex too."""

from typing import TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.admin_api.gate import AdminView
from apps.datasets.repositories import find_dataset
from apps.dataverses.repositories import find_dataverse
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.shapes.datasets import PERSISTENT_ID, dataset_reference
from apps.search.services import report_on_index, request_reindex


class IndexStatusJson(TypedDict):
    message: str
    current: bool
    documents: int
    staleObjects: int
    pendingEvents: int


class IndexStatus(AdminView):
    @operation("Tell how far the index has come", data=IndexStatusJson)
    def get(self, request: Request) -> HttpResponseBase:
        report = report_on_index(self.principal)
        return ok(
            IndexStatusJson(
                message="The index is up to date." if report.current else "The index is catching up.",
                current=report.current,
                documents=report.documents,
                staleObjects=report.stale_nodes,
                pendingEvents=report.pending_events,
            )
        )


class ReindexDataverse(AdminView):
    @operation("Index a dataverse anew, with all that it holds", refuses=["numPartitions", "previewOnly"])
    def post(self, request: Request, dataverse: str = ":root") -> HttpResponseBase:
        found = find_dataverse(dataverse)
        request_reindex(self.principal, found)
        return done(f"Reindexing of {found.alias} has begun. admin/index/status tells how far it has come.")

    get = post


class ReindexDataset(AdminView):
    @operation("Index a dataset anew, with its files", query=[PERSISTENT_ID])
    def post(self, request: Request, dataset: str = ":persistentId") -> HttpResponseBase:
        found = find_dataset(dataset_reference(request, dataset))
        request_reindex(self.principal, found)
        return done(f"Reindexing of dataset {found.pk} has begun.")

    get = post


routes = [
    path("index", ReindexDataverse.as_view()),
    path("index/status", IndexStatus.as_view()),
    path("index/dataverses/<dataverse>", ReindexDataverse.as_view()),
    path("index/dataset", ReindexDataset.as_view()),
    path("index/datasets/<dataset>", ReindexDataset.as_view()),
]
