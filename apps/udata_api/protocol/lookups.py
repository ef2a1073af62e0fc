"""Finds what a path names, by id or by slug. As in udata, what is deleted is 410 and what is private is 404."""

from collections.abc import Callable
from typing import TypeVar

from apps.community.metrics import OF_RESOURCES
from apps.community.models.reuses import Reuse
from apps.community.reuses import access_reuse, find_reuse
from apps.core.errors import NotFound, NotPermitted, quoted
from apps.core.principal import Principal
from apps.datasets.models import Dataset, Standing
from apps.dataverses.models import Dataverse
from apps.packages.organizations import find_organization
from apps.packages.repositories import access_package, find_package, is_private, resource_of, shown_version
from apps.packages.resources import ResourceRecord, resource_record
from apps.udata_api.protocol.errors import BadFields, Gone
from exporters.dataverse_json import Json

T = TypeVar("T")


def organization_at(reference: str, *, restoring: bool = False) -> Dataverse:
    organization = find_organization(reference, trashed=True)
    if organization.deleted_at and not restoring:
        raise Gone("Organization has been deleted")
    return organization


def dataset_to_read(principal: Principal, reference: str) -> Dataset:
    """Those who may see its drafts also see it in the trash."""
    try:
        return access_package(principal, reference)
    except NotFound:
        raise _no_dataset() from None
    except NotPermitted:
        dataset = find_package(reference)
        was_public = dataset.standing == Standing.DELETED and not is_private(dataset, shown_version(dataset))
        raise _dataset_gone() if was_public else _no_dataset() from None


def dataset_to_change(reference: str, *, restoring: bool = False) -> Dataset:
    """For a use case, which authorizes."""
    try:
        dataset = find_package(reference)
    except NotFound:
        raise _no_dataset() from None
    if dataset.standing == Standing.DELETED and not restoring:
        raise _dataset_gone()
    return dataset


def resource_in(dataset: Dataset, reference: str) -> ResourceRecord:
    """As the dataset showed it when that was read, with its metrics."""
    entry = resource_of(shown_version(dataset), reference, **OF_RESOURCES)
    if entry is None:
        raise NotFound("Resource was not found.")
    return resource_record(entry)


def reuse_to_read(principal: Principal, reference: str) -> Reuse:
    try:
        return access_reuse(principal, reference)
    except NotFound:
        reuse = find_reuse(reference)
        if reuse.deleted_at and not reuse.private:
            raise _reuse_gone() from None
        raise


def reuse_to_change(reference: str, *, restoring: bool = False) -> Reuse:
    """For a use case, which authorizes."""
    reuse = find_reuse(reference)
    if reuse.deleted_at and not restoring:
        raise _reuse_gone()
    return reuse


def restores(given: Json) -> bool:
    """Whether a PUT takes its object out of the trash."""
    return given.get("deleted", True) is None


def named_in_body(field: str, find: Callable[[str], T], reference: str) -> T:
    """What a body names is no 404 if it is missing: the request is wrong."""
    try:
        return find(reference)
    except (NotFound, Gone):
        raise BadFields({field: [f"{quoted(reference)} does not exist."]}) from None


def organization_in(given: Json) -> Dataverse | None:
    reference = given.get("organization")
    return named_in_body("organization", organization_at, reference) if reference else None


def _reuse_gone() -> Gone:
    return Gone("Reuse has been deleted")


def _no_dataset() -> NotFound:
    return NotFound("Dataset was not found.")


def _dataset_gone() -> Gone:
    return Gone("Dataset has been deleted")
