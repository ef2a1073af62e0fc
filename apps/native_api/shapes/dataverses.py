from collections.abc import Iterator
from datetime import datetime
from typing import Any, NotRequired, TypedDict, cast

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request

from apps.core.principal import Principal
from apps.datasets.records import listed_nodes
from apps.dataverses.models import Category, Dataverse
from apps.dataverses.repositories import inherited, visible_contacts
from apps.dataverses.services import DataverseDetails
from apps.native_api.protocol.bodies import Body, Names, optional_text, read_body
from apps.native_api.protocol.parameters import flag
from apps.tree.models import Node
from exporters.dataverse_json import Json, dataset_json, present
from exporters.records import DatasetRecord

RETURN_OWNERS = flag("returnOwners", "Add `isPartOf`: the chain of dataverses up to the root.")


class ContactBody(Body):
    contactEmail = serializers.CharField()


class ChoicesBody(Body):
    metadataBlockNames = Names(source="blocks", required=False)
    facetIds = Names(source="facets", required=False)
    inputLevels = serializers.ListField(
        required=False, max_length=0, error_messages={"max_length": "Input levels are not supported."}
    )


class DataverseBody(Body):
    alias = serializers.CharField()
    name = serializers.CharField()
    dataverseContacts = serializers.ListField(child=ContactBody(), allow_empty=False, max_length=100, source="contacts")
    affiliation = optional_text()
    description = optional_text()
    dataverseType = serializers.ChoiceField(
        Category.values,
        source="category",
        required=False,
        error_messages={"invalid_choice": f"Use one of {', '.join(Category.values)}."},
    )
    permissionRoot = serializers.BooleanField(source="permission_root", required=False)
    requireFilesToPublishDataset = serializers.BooleanField(source="requires_files", required=False)
    metadataBlocks = ChoicesBody(source="*", required=False)


def read_dataverse(request: Request) -> DataverseDetails:
    given: dict[str, Any] = read_body(request, DataverseBody())
    given["contacts"] = [contact["contactEmail"] for contact in given["contacts"]]
    given.pop("inputLevels", None)
    return DataverseDetails(**given)


class ContactJson(TypedDict):
    displayOrder: int
    contactEmail: str


class DataverseJson(TypedDict):
    id: int
    alias: str
    name: str
    affiliation: NotRequired[str]
    dataverseContacts: list[ContactJson]
    permissionRoot: bool
    description: NotRequired[str]
    dataverseType: str
    isMetadataBlockRoot: bool
    isFacetRoot: bool
    ownerId: NotRequired[int]
    creationDate: datetime
    effectiveRequiresFilesToPublishDataset: bool
    isReleased: bool


def dataverse_json(principal: Principal, dataverse: Dataverse) -> DataverseJson:
    contacts = visible_contacts(principal, dataverse)
    fields = {
        "id": dataverse.pk,
        "alias": dataverse.alias,
        "name": dataverse.name,
        "affiliation": dataverse.affiliation or None,
        "dataverseContacts": [ContactJson(displayOrder=n, contactEmail=email) for n, email in enumerate(contacts)],
        "permissionRoot": dataverse.permission_root,
        "description": dataverse.description or None,
        "dataverseType": dataverse.category,
        "isMetadataBlockRoot": dataverse.block_root,
        "isFacetRoot": dataverse.facet_root,
        "ownerId": dataverse.parent_id,
        "creationDate": dataverse.created_at,
        "effectiveRequiresFilesToPublishDataset": inherited(dataverse).requires_files,
        "isReleased": dataverse.is_published,
    }
    return cast(DataverseJson, present(fields))


def contents_json(children: QuerySet[Node]) -> Iterator[Json]:
    for child in listed_nodes(children):
        if isinstance(child, DatasetRecord):
            yield dataset_json(child) | {"type": "dataset"}
        else:
            yield {"type": "dataverse", "id": child.id, "title": child.name}


def owners_json(above: list[Dataverse]) -> Json | None:
    """The chain from the nearest of these dataverses up to the root."""
    chain = None
    for dataverse in above:
        link = {"type": "DATAVERSE", "identifier": dataverse.alias, "displayName": dataverse.name, "isPartOf": chain}
        chain = present(link | {"isReleased": dataverse.is_published})
    return chain
