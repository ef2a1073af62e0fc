from collections.abc import Iterator, Sequence
from contextlib import suppress
from uuid import UUID

from django.db import transaction

from apps.ckan_api.protocol.inputs import (
    MISSING,
    flag,
    mapping,
    number,
    read_inputs,
    reference,
    text,
    texts,
    unsupported,
)
from apps.ckan_api.protocol.registry import Beside, reads, writes
from apps.ckan_api.shapes import revise
from apps.ckan_api.shapes.package_inputs import PACKAGE_INPUTS, identifier, read_package_fields, read_resources
from apps.ckan_api.shapes.packages import (
    groups_json,
    package_fields_json,
    package_json,
    relationships_json,
    streamed_packages_json,
    with_listed_resources,
)
from apps.ckan_api.shapes.relationships import read_relationships
from apps.community.models.topics import Topic
from apps.community.relationships import set_relationships
from apps.community.resource_views import drop_orphaned_views
from apps.community.shown_packages import access_package_to_show
from apps.community.topics import find_topic, set_topics_of
from apps.core import limits
from apps.core.errors import InvalidFields, NotFound, quoted
from apps.core.paging import Page
from apps.core.principal import Principal, require_signed_in
from apps.datasets.drafts import is_first_lock_since
from apps.datasets.models import Dataset, Standing
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse
from apps.files.staging import StagedFile
from apps.packages import services
from apps.packages.directory import package_names
from apps.packages.organizations import find_organization
from apps.packages.repositories import access_package, find_package, load_packages, recently_changed, shown_version
from apps.packages.resources import Upload
from apps.packages.revision import Revision, revising
from apps.roles.permissions import Permission
from apps.roles.rule import require
from exporters.dataverse_json import Json

PACKAGE = reference("The package's id or name.")
LIMIT, OFFSET = number("How many to give at most."), number("How many to skip.", default=0)
NO_TRACKING = unsupported("page views are not tracked.")
CHANGES = {"name": text("Its new name."), **PACKAGE_INPUTS}
# The lists that an update leaves alone unless it gives them.
LISTS = ("resources", "groups", "relationships_as_subject", "relationships_as_object")


@reads(
    limit=LIMIT,
    offset=OFFSET,
    include_private=flag("Add the private ones that the caller may see."),
    include_drafts=flag("Add those in the state draft that the caller may see."),
    include_deleted=flag("Add the deleted ones that the caller may see."),
)
def package_list(
    principal: Principal,
    limit: int | None,
    offset: int,
    include_private: bool,
    include_drafts: bool,
    include_deleted: bool,
) -> Iterator[str]:
    """List the names of the public packages."""
    standings = [Standing.DRAFT] * include_drafts + [Standing.DELETED] * include_deleted
    return package_names(principal, Page(offset, limit or None), private=include_private, standings=standings)


@reads(
    limit=number("How many to give at most. The default is 10.", default=10, most=limits.SEARCH_PAGE),
    offset=OFFSET,
    page=number("Which page to give, from 1, in place of offset."),
)
def current_package_list_with_resources(
    principal: Principal, limit: int, offset: int, page: int | None
) -> Iterator[Json]:
    """List the public packages whole, the most recently changed first."""
    return streamed_packages_json(principal, recently_changed(Page((page - 1) * limit if page else offset, limit)))


@reads(
    id=reference("The package's id or name.", also=["name_or_id"]),
    use_default_schema=flag("There is only the default schema."),
    include_tracking=NO_TRACKING,
)
def package_show(principal: Principal, id: str) -> Json:
    """Show a package with its resources."""
    return package_json(principal, access_package_to_show(principal, id))


@writes(
    name=reference("Its name: 2 to 100 of a-z, 0-9, - and _."),
    id=identifier("The UUID that it is to have."),
    **PACKAGE_INPUTS,
)
def package_create(
    principal: Principal,
    given: Json,
    name: str,
    id: UUID | None,
    owner_org: str | None,
    private: bool | None,
    state: str | None,
    resources: list[Json] | None,
) -> Json:
    """Create a package. A public one is published at once, as version 1.0 with a DOI."""
    require_signed_in(principal)
    with transaction.atomic():
        dataset = services.create_package(
            principal,
            _owner(owner_org),
            name=name,
            fields=read_package_fields(given),
            resources=read_resources(resources or []),
            private=bool(private),
            standing=state or Standing.ACTIVE,
            uuid=id,
        )
        _connect(principal, dataset, read_inputs(PACKAGE_INPUTS, given))
    return package_json(principal, dataset)


@writes(id=text("The package's id or name. Without it, `name` finds the package."), **CHANGES)
def package_update(principal: Principal, given: Json, id: str | None, name: str | None) -> Beside:
    """Replace a package's fields, and those of its lists that are given. A public one gets a new version."""
    if not id and not name:
        raise InvalidFields({"id": [MISSING]})
    with revising(principal, find_package(id or name or "")) as revision:
        _apply(revision, given)
    return _changed(principal, revision.written)


@writes(id=PACKAGE, **CHANGES)
def package_patch(principal: Principal, given: Json, id: str) -> Beside:
    """Change the fields that are given, and leave the others."""
    with revising(principal, find_package(id)) as revision:
        (held,) = load_packages(principal, [revision.dataset])
        _apply(revision, package_fields_json(held) | given)
    return _changed(principal, revision.written)


@writes(
    match=mapping("The package's id or name, and any values that it must still have. Also as match__KEY."),
    filter=texts("Patterns of what to remove first, such as -resources__1, or +title and -*."),
    update=mapping(
        "Values to merge in. Also as update__KEY, update__resources__ID__KEY and update__resources__extend."
    ),
    include=texts("Patterns of what the answer is to hold."),
)
def package_revise(
    principal: Principal,
    given: Json,
    match: Json | None,
    filter: list[str] | None,
    update: Json | None,
    include: list[str] | None,
) -> Json:
    """Change part of a package, provided that it still is as expected."""
    conditions = [([], match or {}), *revise.flattened(given, "match")]
    named = {**(match or {}), **{path[0]: value for path, value in conditions if len(path) == 1}}
    if not isinstance(wanted := named.get("id") or named.get("name"), str):
        raise InvalidFields({"match": ["Must hold the package's id or name"]})
    dataset, changes = find_package(wanted), [([], update or {}), *revise.flattened(given, "update")]
    asked = revise.Instructions(conditions, filter or [], changes)
    require(principal, Permission.EDIT_DATASET, on=dataset)
    whole = asked.needs("resources")
    if (whole or revise.filters_inside(include or [], "resources")) and not asked.may_shorten("resources"):
        _require_few_resources(dataset)
    # Resources can be many, so the work on them is done before the lock, and only repeated if the package has changed.
    seen = _without_resources(principal, dataset) if whole else None
    package = _revised_whole(principal, dataset, asked) if whole else {}
    staged = [value for _, value in changes if isinstance(value, StagedFile)]
    with services.stored_uploads(principal, dataset, staged) as stored, revising(principal, dataset) as revision:
        held = _without_resources(principal, revision.dataset)
        if not whole:
            package = _revised(held, asked)
        elif held != seen or not is_first_lock_since(dataset, revision.dataset):
            package = _revised_whole(principal, revision.dataset, asked)
        _apply(revision, package, dict(zip(map(id, staged), stored, strict=True)))
    written = package_json(principal, revision.written)
    if revise.filters_inside(include or [], "resources"):
        written = with_listed_resources(written)
    return {"package": revise.filtered(written, include or [])}


@writes(id=PACKAGE, organization_id=text("The id or name of its new organization. Without one it moves to the root."))
def package_owner_org_update(principal: Principal, id: str, organization_id: str | None) -> None:
    """Move a package to another organization."""
    dataset, owner = find_package(id), find_organization(organization_id) if organization_id else _owner(None)
    with revising(principal, dataset) as revision:
        revision.move_to(owner)


@writes(id=PACKAGE)
def package_delete(principal: Principal, id: str) -> None:
    """Put a package in the trash. Its versions are withdrawn. Setting its state to active restores it."""
    services.set_visibility(principal, [find_package(id)], standing=Standing.DELETED)


@writes(id=PACKAGE)
def dataset_purge(principal: Principal, id: str) -> None:
    """Erase a package for good, with all its versions and files. Superusers only."""
    services.purge_package(principal, find_package(id))


BULK = {
    "datasets": texts("The packages' ids or names.", required=True),
    "org_id": reference("Their organization's id or name."),
}


@writes(**BULK)
def bulk_update_private(principal: Principal, datasets: list[str], org_id: str) -> None:
    """Make an organization's packages private: all of them, or none."""
    services.set_visibility(principal, _owned(principal, datasets, org_id), private=True)


@writes(**BULK)
def bulk_update_public(principal: Principal, datasets: list[str], org_id: str) -> None:
    """Make an organization's packages public: all of them, or none."""
    services.set_visibility(principal, _owned(principal, datasets, org_id), private=False)


@writes(**BULK)
def bulk_update_delete(principal: Principal, datasets: list[str], org_id: str) -> None:
    """Put an organization's packages in the trash: all of them, or none."""
    services.set_visibility(principal, _owned(principal, datasets, org_id), standing=Standing.DELETED)


def _require_few_resources(dataset: Dataset) -> None:
    """Refuses at once a list that would be refused as too long after all of it had been rendered."""
    if shown_version(dataset).file_count > limits.LIST_ITEMS:
        problem = f"Must have at most {limits.LIST_ITEMS:,} items to be revised. Use the resource actions"
        raise InvalidFields({"resources": [problem]})


def _without_resources(principal: Principal, dataset: Dataset) -> Json:
    """The package with None for its resources, which `_apply` then leaves alone."""
    (held,) = load_packages(principal, [dataset])
    ties = groups_json([dataset])[dataset.pk] | relationships_json(principal, [dataset])[dataset.pk]
    return package_fields_json(held) | ties | {"resources": None}


def _revised(package: Json, asked: revise.Instructions) -> Json:
    """A list that the filter removes is emptied, and the type stays."""
    return asked.apply(package, defaults={**{name: [] for name in LISTS}, "type": package["type"]})


def _revised_whole(principal: Principal, dataset: Dataset, asked: revise.Instructions) -> Json:
    """A resource that the call leaves as it is comes out as its id alone, which costs the write next to nothing."""
    held = with_listed_resources(package_json(principal, dataset))
    package, ids = _revised(held, asked), {id(resource): resource["id"] for resource in held["resources"]}
    if isinstance(package["resources"], list):
        package["resources"] = [{"id": ids[id(one)]} if id(one) in ids else one for one in package["resources"]]
    return package


def _apply(revision: Revision, given: Json, uploads: dict[int, Upload] | None = None) -> None:
    """`uploads` are by the identity of the staged files that they came from."""
    read = read_inputs(CHANGES, given)
    if read["owner_org"]:
        revision.move_to(_owner(read["owner_org"]))
    revision.rename(read["name"] or revision.dataset.slug)
    revision.describe(read_package_fields(given))
    if read["resources"] is not None:
        placed = {place: (uploads or {}).get(id(one.get("upload"))) for place, one in enumerate(read["resources"])}
        revision.set_resources(read_resources(read["resources"], {place: one for place, one in placed.items() if one}))
        if revision.changed:
            drop_orphaned_views(revision.dataset)
    _connect(revision.principal, revision.dataset, read)
    revision.private = revision.private if read["private"] is None else read["private"]
    revision.standing = read["state"] or revision.standing


def _connect(principal: Principal, dataset: Dataset, read: Json) -> None:
    """Set what ties the package to others. That is in no version, so it makes none."""
    if read["groups"] is not None:
        set_topics_of(principal, dataset, map(_topic, read["groups"]))
    set_relationships(
        principal,
        dataset,
        as_subject=read_relationships(dataset, "subject", read["relationships_as_subject"]),
        as_object=read_relationships(dataset, "object", read["relationships_as_object"]),
    )


def _topic(references: Sequence[str]) -> Topic:
    """By its id or else its name, since a dump's group may have another id here."""
    for one in references:
        with suppress(NotFound):
            return find_topic(one)
    raise InvalidFields({"groups": [f"Group {quoted(references[-1])} does not exist"]})


def _owner(owner_org: str | None) -> Dataverse:
    try:
        return find_organization(owner_org) if owner_org else find_dataverse(":root")
    except NotFound:
        raise InvalidFields({"owner_org": ["Organization does not exist"]}) from None


def _owned(principal: Principal, references: list[str], org_id: str) -> list[Dataset]:
    organization, datasets = find_organization(org_id), [access_package(principal, one) for one in references]
    if foreign := [dataset.slug for dataset in datasets if dataset.parent_id != organization.pk]:
        raise InvalidFields({"datasets": [f"{foreign[0]} does not belong to {organization.alias}"]})
    return datasets


def _changed(principal: Principal, dataset: Dataset) -> Beside:
    return Beside(package_json(principal, dataset), {"changed_entities": {"packages": [str(dataset.uuid)]}})
