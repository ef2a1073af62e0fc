"""Datasets in answers. Each has every key of udata's; those for which this site has nothing are null or empty."""

from collections.abc import Callable, Sequence
from uuid import uuid5

from apps.community.badges import flags_of
from apps.community.metrics import OF_DATASETS, OF_RESOURCES, measured
from apps.community.models.badges import FlagKind
from apps.core.pages import dataset_page
from apps.core.principal import Principal
from apps.datasets.models import Dataset, Standing
from apps.packages.amending import Period, extras_of, particulars_of, period_of
from apps.packages.repositories import Package, load_packages
from apps.packages.resource_lists import ResourceReader
from apps.udata_api.shapes.references import organization_references, time_json, uri, user_reference
from apps.udata_api.shapes.resources import resource_json, schema_json
from exporters.dataverse_json import Json

NO_LICENSE, NO_FREQUENCY = "notspecified", "unknown"


def dataset_writer(
    principal: Principal, datasets: Sequence[Dataset], *, with_metrics: bool = True
) -> Callable[[Dataset], Json]:
    """Writes any of these datasets, which the principal may see, after a fixed number of queries.

    `resources` is an iterator, which reads as it is sent, and not at all if a mask leaves it out.
    """
    packages = {package.dataset.pk: package for package in load_packages(principal, datasets)}
    metrics, flags = measured(datasets if with_metrics else [], OF_DATASETS), flags_of(datasets)
    organization = organization_references(package.organization for package in packages.values())
    reader = ResourceReader((package.version for package in packages.values()), **OF_RESOURCES)

    def write(dataset: Dataset) -> Json:
        package, creator = packages[dataset.pk], dataset.creator
        owners = {
            "organization": organization(package.organization),
            "owner": user_reference(creator) if creator and not package.organization else None,
        }
        return {
            **_identity(package),
            **_description(package),
            **owners,
            "archived": time_json(flags[dataset.pk].get(FlagKind.ARCHIVED)),
            "featured": FlagKind.FEATURED in flags[dataset.pk],
            "badges": [],
            "community_resources": [],
            "contact_points": [contact | owners for contact in _contacts(package)],
            "harvest": None,
            "metrics": metrics.get(dataset.pk, {}),
            "resources": (resource_json(dataset, resource) for resource in reader.read(package.version)),
        }

    return write


def datasets_json(principal: Principal, datasets: Sequence[Dataset], *, with_metrics: bool = True) -> list[Json]:
    return list(map(dataset_writer(principal, datasets, with_metrics=with_metrics), datasets))


def _identity(package: Package) -> Json:
    dataset, version = package.dataset, package.version
    created, modified = time_json(dataset.created_at), time_json(version.released_at or version.updated_at)
    return {
        "id": str(dataset.uuid),
        "slug": dataset.slug,
        "persistent_id": str(dataset.pid),
        "page": dataset_page(str(dataset.pid)),
        "uri": uri("datasets", dataset.slug),
        "private": package.private,
        "deleted": modified if dataset.standing == Standing.DELETED else None,
        "created_at": created,
        "last_modified": modified,
        "last_update": modified,
        "internal": {"created_at_internal": created, "last_modified_internal": modified},
    }


def _description(package: Package) -> Json:
    fields, particulars, period = package.fields, particulars_of(package.version), period_of(package.version)
    spatial = particulars.get("spatial")
    said = {
        "title": fields.get("title") or package.version.title,
        "description": fields.get("notes") or "",
        "tags": list(dict.fromkeys(tag["name"] for tag in fields.get("tags") or ())),
        "license": fields.get("license_id") or NO_LICENSE,
        "extras": extras_of(package.version),
        "frequency": particulars.get("frequency", NO_FREQUENCY),
        "schema": schema_json(particulars.get("schema")),
        "spatial": spatial and {"geom": None, "granularity": None, "zones": []} | spatial,
        "temporal_coverage": period and _period_json(period),
        **{name: particulars.get(name) for name in ("acronym", "description_short", "frequency_date")},
    }
    quality = {
        "license": said["license"] != NO_LICENSE,
        "temporal_coverage": bool(period),
        "spatial": bool(spatial),
        "update_frequency": said["frequency"] != NO_FREQUENCY,
        "has_resources": bool(package.version.file_count),
    }
    return said | {"quality": quality}


def _period_json(period: Period) -> Json:
    return {"start": period[0] or None, "end": period[1] or None}


def _contacts(package: Package) -> list[Json]:
    """Its first contact, whose address the package has lost already if the site hides it from the caller."""
    name, email = package.fields.get("maintainer") or None, package.fields.get("maintainer_email") or None
    if not (name or email):
        return []
    contact_id = str(uuid5(package.dataset.uuid, "contact"))
    return [{"id": contact_id, "name": name, "email": email, "contact_form": None, "role": "contact"}]
