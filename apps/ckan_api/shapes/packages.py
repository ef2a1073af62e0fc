"""Packages and resources in answers."""

from collections.abc import Iterable, Iterator, Sequence
from uuid import NAMESPACE_URL, uuid5

from apps.ckan_api.shapes.groups import brief_topic_json
from apps.ckan_api.shapes.relationships import package_relationships_json
from apps.community.relationships import relationships_of
from apps.community.shown_packages import maybe_tied
from apps.community.topics import topics_of
from apps.core.batches import in_batches
from apps.core.principal import Principal
from apps.datasets.models import Dataset, DatasetVersion
from apps.dataverses.models import Dataverse
from apps.packages.licenses import find_portal_license
from apps.packages.repositories import PACKAGES_AT_ONCE, Package, is_private, load_packages
from apps.packages.resource_lists import ResourceReader
from apps.packages.resources import ResourceRecord, resource_fields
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
UNSET_RESOURCE = dict.fromkeys((*RESOURCE_TEXTS, "size"))


def packages_json(
    principal: Principal, datasets: Sequence[Dataset], versions: Sequence[DatasetVersion] | None = None
) -> list[Json]:
    """Of datasets that the principal may see. Each one's `resources` is an iterator, which reads as it is sent."""
    packages = load_packages(principal, datasets, versions)
    reader = ResourceReader(package.version for package in packages)
    groups, relationships = groups_json(datasets), relationships_json(principal, datasets)
    return [
        package_fields_json(package)
        | {
            "resources": resources_json(package.dataset, reader.read(package.version)),
            "num_resources": reader.count(package.version),
        }
        | groups[package.dataset.pk]
        | relationships[package.dataset.pk]
        for package in packages
    ]


def streamed_packages_json(principal: Principal, datasets: Iterable[Dataset]) -> Iterator[Json]:
    return (package for batch in in_batches(datasets, PACKAGES_AT_ONCE) for package in packages_json(principal, batch))


def package_json(principal: Principal, dataset: Dataset) -> Json:
    return packages_json(principal, [dataset])[0]


def with_listed_resources(package: Json) -> Json:
    """For a caller that looks into the resources, and has made sure that they are few."""
    return package | {"resources": list(package["resources"])} if "resources" in package else package


def groups_json(datasets: Sequence[Dataset]) -> dict[int, Json]:
    """The key `groups` of each package, by its id."""
    topics = topics_of(tied) if (tied := maybe_tied(datasets)) else {}
    return {dataset.pk: {"groups": list(map(brief_topic_json, topics.get(dataset.pk, ())))} for dataset in datasets}


def relationships_json(principal: Principal, datasets: Sequence[Dataset]) -> dict[int, Json]:
    """The two keys that hold each package's relationships, by its id."""
    statements = relationships_of(principal, tied) if (tied := maybe_tied(datasets)) else {}
    return {dataset.pk: package_relationships_json(dataset, statements.get(dataset.pk, [])) for dataset in datasets}


def resources_json(dataset: Dataset, resources: Iterable[ResourceRecord]) -> Iterator[Json]:
    return (resource_json(dataset, resource, position) for position, resource in enumerate(resources))


def resource_json(dataset: Dataset, resource: ResourceRecord, position: int) -> Json:
    return {
        **UNSET_RESOURCE,
        **resource_fields(dataset, resource),
        "id": str(resource.id),
        "package_id": str(dataset.uuid),
        "position": position,
        "state": "active",
        "metadata_modified": timestamp(resource.updated_at),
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


def identity_json(dataset: Dataset, version: DatasetVersion) -> Json:
    """The keys of a package that take no further reading."""
    return {
        "id": str(dataset.uuid),
        "name": dataset.slug,
        "state": dataset.standing,
        "private": is_private(dataset, version),
        "persistent_id": str(dataset.pid),
        "creator_user_id": dataset.creator and str(dataset.creator.uuid),
        "metadata_created": timestamp(dataset.created_at),
        "metadata_modified": timestamp(version.released_at or version.updated_at),
        "num_resources": version.file_count,
    }


def package_fields_json(package: Package) -> Json:
    """A package without its resources, groups and relationships."""
    fields, organization = package.fields, package.organization
    license = find_portal_license(fields["license_id"]) if fields.get("license_id") else None
    tags = [tag_json(tag["name"], tag.get("vocabulary_id")) for tag in fields.get("tags") or ()]
    return {
        **dict.fromkeys(PACKAGE_TEXTS),
        **fields,
        **identity_json(package.dataset, package.version),
        "type": fields.get("type") or "dataset",
        "license_title": license and license.title,
        **({"license_url": license.url} if license and license.url else {}),
        "isopen": bool(license and license.is_open),
        "owner_org": organization and str(organization.uuid),
        "organization": organization and brief_organization_json(organization),
        "extras": fields.get("extras") or [],
        "tags": tags,
        "num_tags": len(tags),
    }
