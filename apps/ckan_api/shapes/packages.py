"""Packages and resources in answers."""

from collections.abc import Iterable, Iterator, Sequence
from uuid import NAMESPACE_URL, uuid5

from apps.ckan_api.shapes.groups import brief_topic_json
from apps.ckan_api.shapes.relationships import package_relationships_json
from apps.community.relationships import relationships_of
from apps.community.topics import topics_of
from apps.core.principal import Principal
from apps.datasets.models import Dataset, DatasetVersion
from apps.dataverses.models import Dataverse
from apps.files.models import FileEntry
from apps.packages.licenses import find_portal_license
from apps.packages.repositories import Package, find_package, in_batches, load_packages
from apps.packages.resources import resource_fields
from apps.packages.times import timestamp
from exporters.dataverse_json import Json

# The keys that CKAN always gives, null where they are unset.
PACKAGE_TEXTS = (
    "title",
    "notes",
    "author",
    "author_email",
    "maintainer",
    "maintainer_email",
    "url",
    "version",
    "license_id",
)
RESOURCE_TEXTS = (
    "url",
    "name",
    "description",
    "format",
    "hash",
    "mimetype",
    "mimetype_inner",
    "resource_type",
    "url_type",
    "cache_url",
    "cache_last_updated",
    "created",
    "last_modified",
)


def packages_json(
    principal: Principal, datasets: Sequence[Dataset], versions: Sequence[DatasetVersion] | None = None
) -> list[Json]:
    """Of datasets that the principal may see, in a fixed number of queries."""
    topics, relationships = topics_of(datasets), relationships_of(principal, datasets)
    return [
        _package_json(package)
        | {"groups": [brief_topic_json(topic) for topic in topics[package.dataset.pk]]}
        | package_relationships_json(package.dataset, relationships[package.dataset.pk])
        for package in load_packages(principal, datasets, versions)
    ]


def streamed_packages_json(principal: Principal, datasets: Iterable[Dataset]) -> Iterator[Json]:
    return (package for batch in in_batches(datasets) for package in packages_json(principal, batch))


def current_package_json(principal: Principal, dataset: Dataset) -> Json:
    """As it is now, after a write."""
    return packages_json(principal, [find_package(str(dataset.uuid))])[0]


def resource_json(dataset: Dataset, entry: FileEntry, position: int) -> Json:
    return {
        **dict.fromkeys((*RESOURCE_TEXTS, "size")),
        **resource_fields(dataset, entry),
        "id": str(entry.resource_id),
        "package_id": str(dataset.uuid),
        "position": position,
        "state": "active",
        "metadata_modified": timestamp(entry.updated_at),
    }


def tag_json(name: str, vocabulary_id: str | None = None) -> Json:
    """A tag is its name, so its id is made from that."""
    tag_id = str(uuid5(NAMESPACE_URL, f"tag:{vocabulary_id or ''}:{name}"))
    return {"id": tag_id, "name": name, "display_name": name, "state": "active", "vocabulary_id": vocabulary_id}


def brief_organization_json(dataverse: Dataverse) -> Json:
    return {
        "id": str(dataverse.uuid),
        "name": dataverse.alias,
        "title": dataverse.name,
        "type": "organization",
        "description": dataverse.description,
        "image_url": dataverse.extras.get("image_url", ""),
        "created": timestamp(dataverse.created_at),
        "is_organization": True,
        "approval_status": dataverse.extras.get("approval_status", "approved"),
        "state": "active",
    }


def _package_json(package: Package) -> Json:
    dataset, fields, organization = package.dataset, package.fields, package.organization
    license = find_portal_license(fields["license_id"]) if fields.get("license_id") else None
    tags = [tag_json(tag["name"], tag.get("vocabulary_id")) for tag in fields.get("tags") or ()]
    return {
        **dict.fromkeys(PACKAGE_TEXTS),
        **fields,
        "id": str(dataset.uuid),
        "name": dataset.slug,
        "type": fields.get("type") or "dataset",
        "state": dataset.standing,
        "private": package.private,
        "persistent_id": str(dataset.pid),
        "creator_user_id": package.creator and str(package.creator),
        "metadata_created": timestamp(dataset.created_at),
        "metadata_modified": timestamp(package.version.released_at or package.version.updated_at),
        "license_title": license and license.title,
        **({"license_url": license.url} if license and license.url else {}),
        "isopen": bool(license and license.is_open),
        "owner_org": organization and str(organization.uuid),
        "organization": organization and brief_organization_json(organization),
        "extras": fields.get("extras") or [],
        "tags": tags,
        "num_tags": len(tags),
        "resources": [resource_json(dataset, entry, position) for position, entry in enumerate(package.entries)],
        "num_resources": len(package.entries),
    }
