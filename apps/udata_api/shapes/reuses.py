"""Reuses in answers and in requests."""

from collections.abc import Sequence
from functools import partial
from typing import cast

from rest_framework import serializers

from apps.community.metrics import OF_REUSES, measured
from apps.community.models.reuses import REUSE_TOPICS, Reuse, ReuseType
from apps.community.reuses import datasets_of_reuses
from apps.community.reusing import ReuseChanges
from apps.core import limits
from apps.core.pages import reuse_page
from apps.core.pictures import picture_url
from apps.core.principal import Principal
from apps.udata_api.protocol.bodies import FreeObject, Items, Reference, Shape, address, tags
from apps.udata_api.protocol.lookups import dataset_to_read, named_in_body, organization_in
from apps.udata_api.shapes.datasets import dataset_writer
from apps.udata_api.shapes.references import organization_references, time_json, uri, user_reference
from exporters.dataverse_json import Json

AS_STORED = ("title", "description", "url", "type", "topic", "tags", "extras", "private")


class ReuseBody(Shape):
    title = serializers.CharField(max_length=350)
    description = serializers.CharField(max_length=100_000)
    url = serializers.CharField(max_length=2000, validators=[address])
    type = serializers.ChoiceField(ReuseType.values)
    topic = serializers.ChoiceField(list(REUSE_TOPICS), required=False)
    tags = tags()
    extras = FreeObject()
    private = serializers.BooleanField(required=False)
    archived = serializers.DateTimeField(required=False, allow_null=True)
    organization = Reference(required=False, allow_null=True)
    datasets = Items(Reference(), limits.REUSE_DATASETS)


def reuse_changes(principal: Principal, given: Json) -> ReuseChanges:
    changes = cast(ReuseChanges, {name: given[name] for name in AS_STORED if name in given})
    if "archived" in given:
        changes["archived_at"] = given["archived"]
    if "organization" in given:
        changes["organization"] = organization_in(given)
    if "datasets" in given:
        find = partial(dataset_to_read, principal)
        changes["datasets"] = [named_in_body("datasets", find, reference) for reference in given["datasets"]]
    return changes


def reuses_json(principal: Principal, reuses: Sequence[Reuse]) -> list[Json]:
    """With those of their datasets that the principal may see, in a fixed number of queries."""
    used, metrics = datasets_of_reuses(principal, reuses), measured(reuses, OF_REUSES)
    dataset_json = dataset_writer(principal, list(dict.fromkeys(one for reuse in reuses for one in used[reuse.pk])))
    organization = organization_references(reuse.organization for reuse in reuses)
    return [
        {
            **{name: getattr(reuse, name) for name in (*AS_STORED, "slug", "featured")},
            **dict.fromkeys(("image", "image_thumbnail"), picture_url(reuse.image) if reuse.image else None),
            "id": str(reuse.uuid),
            "archived": time_json(reuse.archived_at),
            "badges": [],
            "created_at": time_json(reuse.created_at),
            "datasets": map(dataset_json, used[reuse.pk]),
            "deleted": time_json(reuse.deleted_at),
            "last_modified": time_json(reuse.updated_at),
            "metrics": metrics.get(reuse.pk, {}),
            "organization": organization(reuse.organization),
            "owner": user_reference(reuse.creator) if reuse.creator and not reuse.organization else None,
            "page": reuse_page(reuse.slug),
            "uri": uri("reuses", reuse.slug),
        }
        for reuse in reuses
    ]
