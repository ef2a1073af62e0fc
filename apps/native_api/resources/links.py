from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import access_dataverse, find_dataverse
from apps.links.repositories import linked_datasets, linked_dataverses, linking_dataverses
from apps.links.services import link_node, unlink_node
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.views import NativeView
from apps.native_api.resources.datasets import DatasetView
from apps.native_api.shapes.datasets import PERSISTENT_ID
from exporters.dataverse_json import Json


def _briefly(dataverses: list[Dataverse]) -> list[Json]:
    return [{"id": dataverse.pk, "alias": dataverse.alias, "displayName": dataverse.name} for dataverse in dataverses]


class LinkDataset(DatasetView):
    @operation("Show a dataset in another dataverse too", query=[PERSISTENT_ID])
    def put(self, request: Request, dataset: str, target: str) -> HttpResponseBase:
        link = link_node(self.principal, self.found(), find_dataverse(target))
        return done(f"Dataset {link.node_id} linked successfully to {target}")


class UnlinkDataset(DatasetView):
    @operation("Remove a dataset's link", query=[PERSISTENT_ID])
    def delete(self, request: Request, dataset: str, target: str) -> HttpResponseBase:
        found = self.found()
        unlink_node(self.principal, found, find_dataverse(target))
        return done(f"Link from Dataset {found.pk} to linked Dataverse {target} deleted")


class DatasetLinks(DatasetView):
    @operation("List the dataverses that a dataset is linked into", query=[PERSISTENT_ID], data=dict[str, Any])
    def get(self, request: Request, dataset: str) -> HttpResponseBase:
        found = self.access().dataset
        holders = _briefly(linking_dataverses(self.principal, found))
        return ok({"id": found.pk, "identifier": found.identifier, "linked-dataverses": holders})


class LinkDataverse(NativeView):
    @operation("Show a dataverse, with all that it holds, in another one too")
    def put(self, request: Request, dataverse: str, target: str) -> HttpResponseBase:
        link_node(self.principal, find_dataverse(dataverse), find_dataverse(target))
        return done(f"Dataverse {dataverse} linked successfully to {target}")


class UnlinkDataverse(NativeView):
    @operation("Remove a dataverse's link")
    def delete(self, request: Request, dataverse: str, target: str) -> HttpResponseBase:
        unlink_node(self.principal, find_dataverse(dataverse), find_dataverse(target))
        return done(f"Link from Dataverse {dataverse} to linked Dataverse {target} deleted")


class DataverseLinks(NativeView):
    @operation("List what is linked into a dataverse, and where it is linked itself", data=dict[str, Any])
    def get(self, request: Request, dataverse: str) -> HttpResponseBase:
        found = access_dataverse(self.principal, dataverse)
        datasets = linked_datasets(self.principal, found)
        return ok(
            {
                "linkedDataverses": _briefly(linked_dataverses(self.principal, found)),
                "dataversesLinkingToThis": _briefly(linking_dataverses(self.principal, found)),
                "linkedDatasets": (
                    {"id": one.pk, "title": title, "identifier": str(one.pid)} for one, title in datasets
                ),
            }
        )


routes = [
    path("datasets/<dataset>/link/<target>", LinkDataset.as_view()),
    path("datasets/<dataset>/deleteLink/<target>", UnlinkDataset.as_view()),
    path("datasets/<dataset>/links", DatasetLinks.as_view()),
    path("dataverses/<dataverse>/link/<target>", LinkDataverse.as_view()),
    path("dataverses/<dataverse>/deleteLink/<target>", UnlinkDataverse.as_view()),
    path("dataverses/<dataverse>/links", DataverseLinks.as_view()),
]
